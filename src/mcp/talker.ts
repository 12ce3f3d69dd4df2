import type { AgentClient } from "../agent/client/client.ts";
import { findAgentClient } from "../agent/client/find.ts";
import { FleetError } from "../support/errors.ts";
import { waitFor } from "../workbench/wait.ts";
import type { Call } from "./call.ts";

const LINK_MS = 120_000;

/** Runs `work` with the agent of the radio that is to send: the one that runs, or else one that is started for the call. */
export async function withTalker<T>(
  call: Call,
  device: { node?: string; port?: string },
  work: (client: AgentClient) => Promise<T>,
): Promise<T> {
  const using = (client: AgentClient, before?: Promise<void>): Promise<T> =>
    Promise.resolve(before)
      .then(() => work(client))
      .finally(client.close);
  const isUnnamed = device.node === undefined && device.port === undefined;
  const running = isUnnamed ? await findAgentClient(call.stateFolder) : undefined;
  if (running) return using(running);
  const cabled = [...call.context().fleet.nodes.values()].filter(({ address }) => address);
  return call.onRadio(isUnnamed && cabled.length === 1 ? { node: cabled[0]?.name } : device, async (context, node) => {
    const { address } = node;
    if (!address) throw new FleetError("unsupported", `${node.name} is not on a cable, so it cannot be made to send.`);
    const own = await findAgentClient(call.stateFolder, node.name);
    if (own) return using(own);
    const { startDirectClient } = await import("../agent/client/in-process.ts");
    const client = await startDirectClient({ address, dial: context.dialer(address, node), writeLog: () => undefined });
    return using(client, untilLinked(call, client));
  });
}

async function untilLinked({ bench }: Call, client: AgentClient): Promise<void> {
  const link = await waitFor(bench.clock, LINK_MS, async () => {
    const { link } = await client.get("/api/fleet");
    return link.connected || link.lastError ? link : undefined;
  });
  if (!link?.connected) throw new FleetError("unreachable", link?.lastError ?? "The radio does not answer.");
}
