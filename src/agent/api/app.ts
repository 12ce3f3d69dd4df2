import { Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import { offered } from "../history/offered.ts";
import { MAX_PARTS } from "../outbox/split.ts";
import type { Agent } from "../service.ts";
import { recheck, sendText } from "./actions.ts";
import { API_VERSION, answerFailure, type Getters, Refusal } from "./answers.ts";
import { fleetChannelsOf } from "./fleet-channels.ts";
import { fleetViewOf } from "./fleet-view.ts";
import { type Frames, streamFrames } from "./frames.ts";
import { historyRoutes } from "./history-routes.ts";
import { bodyOf, MAX_BODY_BYTES, refuseSize } from "./input.ts";
import { metricsOf } from "./metrics.ts";
import { radioRoutes } from "./radio-routes.ts";
import type { Session } from "./types.ts";

/** `origin` is what history records for a text that is sent this way. */
export type Api = Hono<{ Bindings: { origin: "api" | "local" } }>;

export function sessionOf({ config }: Agent, signedIn: boolean): Session {
  const settings = {
    site: config.node,
    showSecrets: config.http?.showSecrets ?? false,
    mapTiles: config.http?.mapTiles ?? null,
    historyOn: config.history.enabled,
    maxBytes: config.outbox.maxBytes,
    maxParts: MAX_PARTS,
  };
  return {
    version: API_VERSION,
    tokenRequired: Boolean(config.http?.token),
    signedIn,
    settings: signedIn ? settings : null,
  };
}

/** Every route, for a client that has already been let in. */
export function createApi(agent: Agent, frames: Frames): Api {
  const { now } = offered(agent, "history");
  const getters: Getters = {
    ...radioRoutes(agent),
    ...historyRoutes(agent),
    "/api/session": () => sessionOf(agent, true),
    "/api/fleet": () => fleetViewOf(agent),
    "/api/fleet/channels": async () => ({ channels: await fleetChannelsOf(agent) }),
  };
  const api: Api = new Hono();
  api.use(bodyLimit({ maxSize: MAX_BODY_BYTES, onError: refuseSize }));
  for (const [path, get] of Object.entries(getters)) {
    api.get(path, async (context) => {
      const answer = await get({ ...context.req.query(), ...context.req.param() });
      return context.json(Array.isArray(answer) ? answer : { ok: true, ...answer, generatedAt: now() });
    });
  }
  // An answer to HEAD has its body dropped unread, which would leave a listener behind.
  api.get("/api/events", (context) => (context.req.method === "HEAD" ? context.body(null) : streamFrames(frames)));
  api.get("/metrics", (context) =>
    context.text(metricsOf(agent, frames.size), 200, { "content-type": "text/plain; version=0.0.4; charset=utf-8" }),
  );
  api.post("/api/send", async (context) =>
    context.json(await sendText(agent, await bodyOf(context), context.env.origin)),
  );
  api.post("/api/fleet/recheck", async (context) => context.json(await recheck(agent, await bodyOf(context))));
  api.post("/api/config", () => {
    throw new Refusal(405, "Settings change in the manifests, which the agent reloads by itself.", "usage");
  });
  api.notFound(({ req }) => {
    const other = api.routes.find(({ path, method }) => path === req.path && method !== "ALL");
    throw other
      ? new Refusal(405, `This route takes ${other.method}.`, "usage")
      : new Refusal(404, "There is no such route.", "usage");
  });
  api.onError((error, context) => answerFailure(error, context, agent.log.child("api")));
  return api;
}
