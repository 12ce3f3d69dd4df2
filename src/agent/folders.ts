import { readdirSync } from "node:fs";
import { join } from "node:path";
import { fileNameOf } from "../apply/state.ts";

const AGENTS = "agents";

/** Where a site's agent keeps its files. */
export function agentFolder(stateFolder: string, site: string): string {
  return join(stateFolder, AGENTS, fileNameOf(site));
}

/** The folder of every agent that has run with this state folder. */
export function agentFolders(stateFolder: string): string[] {
  const parent = join(stateFolder, AGENTS);
  try {
    const entries = readdirSync(parent, { withFileTypes: true }).filter((entry) => entry.isDirectory());
    return entries.map(({ name }) => join(parent, name)).sort();
  } catch {
    return [];
  }
}
