import { existsSync } from "node:fs";
import { join } from "node:path";
import { systemClock, within } from "../../support/clock.ts";
import { FleetError } from "../../support/errors.ts";
import { listNames } from "../../support/text.ts";
import { agentFolder, agentFolders } from "../folders.ts";
import { withSocketPath } from "../socket-path.ts";
import { type AgentClient, createClient } from "./client.ts";

/** Within an agent's folder. */
export const API_SOCKET = "api.sock";

const PATIENCE_MS = 10_000;

/** A client of the agent that runs with this state folder, or nothing when none does. Among several, `site` must choose. */
export async function findAgentClient(stateFolder: string, site?: string): Promise<AgentClient | undefined> {
  const folders = site === undefined ? agentFolders(stateFolder) : [agentFolder(stateFolder, site)];
  const sockets = folders.map((folder) => join(folder, API_SOCKET)).filter((path) => existsSync(path));
  const running = (await Promise.all(sockets.map(greet))).flat();
  if (running.length <= 1) return running[0]?.client;
  throw new FleetError("usage", `Several agents are running. Name one: ${listNames(running.map(({ site }) => site))}.`);
}

/** Nothing for a socket that a killed agent left behind. */
async function greet(socket: string): Promise<{ client: AgentClient; site: string }[]> {
  // An answer that waits for a delivery can outlast Bun's own time-out.
  const options = { timeout: false, keepalive: false };
  const client = createClient((path, init) =>
    withSocketPath(socket, (unix) => fetch(`http://localhost${path}`, { ...init, ...options, unix })),
  );
  const greeting = client.get("/api/session").catch(() => null);
  const session = await within(systemClock, PATIENCE_MS, greeting);
  if (session?.settings) return [{ client, site: session.settings.site }];
  await client.close();
  if (session === undefined) throw new FleetError("timeout", "An agent is running, but does not answer. Restart it.");
  return [];
}
