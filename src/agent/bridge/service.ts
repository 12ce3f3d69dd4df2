import { isDeepStrictEqual } from "node:util";
import type { AgentConfig, BridgeConfig } from "../../manifest/agents-config.ts";
import { isLoopback } from "../../manifest/agents-network.ts";
import type { Agent, Service } from "../service.ts";
import { type BridgeServer, listen } from "./server.ts";

/** The bridge. A change to its settings disconnects its clients, so that none keeps rights that it has lost. */
export default async function startBridge(agent: Agent): Promise<Service> {
  let open: { config: BridgeConfig; server: BridgeServer; withdraw?: () => Promise<void> } | undefined;
  const stop = async (): Promise<void> => {
    const { server, withdraw } = open ?? {};
    [open, agent.offers.bridge] = [undefined, undefined];
    await Promise.all([withdraw?.(), server?.close()]);
  };
  const reload = async ({ bridge: config }: AgentConfig): Promise<void> => {
    if (!config || isDeepStrictEqual(config, open?.config)) return;
    await stop();
    const server = await listen(agent, config);
    [open, agent.offers.bridge] = [{ config, server }, server];
    if (config.mdns && !isLoopback(config.host))
      open.withdraw = (await import("./advertise.ts")).advertise(agent, server);
  };
  await reload(agent.config);
  return { reload, stop };
}
