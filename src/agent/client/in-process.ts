import { offered } from "../history/offered.ts";
import type { Agent } from "../service.ts";
import { type AgentClient, createClient } from "./client.ts";

/** A client of an agent in this process. `onClose` runs at its end. */
export function clientOf(agent: Agent, onClose?: () => Promise<void>): AgentClient {
  const { routes } = offered(agent, "api");
  return createClient(async (path, init) => routes.request(path, init, { origin: "local" }), onClose);
}
