import { messageOf } from "../../support/errors.ts";
import { didYouMean, quote } from "../../support/text.ts";
import { offered } from "../history/offered.ts";
import type { Agent } from "../service.ts";
import { choiceIn, memberOf, refuseInput } from "./input.ts";
import { resolveChannel, resolveNode } from "./names.ts";
import { liveOf } from "./radio-routes.ts";
import type { PostRoutes } from "./types.ts";

type Body = Record<string, unknown>;

/** POST /api/send. `origin` is what history records as the sender. */
export async function sendText(agent: Agent, body: Body, origin: string): Promise<PostRoutes["/api/send"]["answer"]> {
  const text = memberOf(body, "text", "string")?.trim() || refuseInput("text is required");
  const to = memberOf(body, "to", "string")?.trim();
  const channel = typeof body.channel === "number" ? body.channel : memberOf(body, "channel", "string");
  const replyId = memberOf(body, "replyId", "number");
  if (replyId !== undefined && replyId >>> 0 !== replyId) refuseInput("replyId must be a message's packetId.");
  const wait = choiceIn("wait", memberOf(body, "wait", "string"), ["queued", "sent", "settled"]) ?? "queued";
  const [reaction, wantAck, automatic] = ["reaction", "ack", "automatic"].map((name) =>
    memberOf(body, name, "boolean"),
  );
  // Names mean nothing before the first handshake.
  liveOf(agent);
  const sending = offered(agent, "outbox").send({
    ...{ text, replyId, reaction, wantAck, automatic, origin },
    to: to ? resolveNode(agent, to) : undefined,
    channel: channel === undefined || channel === "" ? undefined : resolveChannel(agent, channel),
  });
  return { ok: true, messages: wait === "queued" ? sending.parts : await sending[wait] };
}

/** POST /api/fleet/recheck. */
export async function recheck(agent: Agent, body: Body): Promise<PostRoutes["/api/fleet/recheck"]["answer"]> {
  const [names, known] = [body.nodes ?? undefined, agent.config.nodes];
  const wait = memberOf(body, "wait", "boolean");
  if (names !== undefined && !(Array.isArray(names) && names.every((name) => typeof name === "string"))) {
    refuseInput("nodes must be a list of names.");
  }
  for (const name of names ?? []) {
    if (!known.includes(name))
      refuseInput(`This agent looks after no ${quote(name.slice(0, 200))}.${didYouMean(name, known)}`);
  }
  const done = agent.recheck(names);
  if (wait) await done;
  else done.catch((error: unknown) => agent.log.child("api").warn(`A re-check failed: ${messageOf(error)}`));
  return { ok: true };
}
