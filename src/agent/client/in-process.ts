import { offered } from "../history/offered.ts";
import type { Agent } from "../service.ts";
import { type AloneOptions, startAlone } from "../start-alone.ts";
import { type AgentClient, createClient } from "./client.ts";

/** A client of an agent in this process. `onClose` runs at its end. */
export function clientOf(agent: Agent, onClose?: () => Promise<void>): AgentClient {
  const { routes } = offered(agent, "api");
  return createClient(async (path, init) => routes.request(path, init, { origin: "local" }), onClose);
}

/** Starts an agent on one radio, with no manifest and no port, which ends with the client. The link comes up later. */
export async function startDirectClient(options: AloneOptions): Promise<AgentClient> {
  const agent = await startAlone(options);
  return clientOf(agent, () => agent.stop());
}
