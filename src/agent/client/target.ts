import { homedir } from "node:os";
import { join } from "node:path";
import { fileNameOf } from "../../apply/state.ts";
import { agentsOf, chooseAgent } from "../../manifest/agents.ts";
import { defaultStateFolder } from "../../manifest/files.ts";
import type { Fleet, NodeSpec } from "../../manifest/fleet.ts";
import { findNode } from "../../manifest/select.ts";
import { FleetError } from "../../support/errors.ts";
import { listNames, printable, quote } from "../../support/text.ts";
import { runningAgents } from "../control/client.ts";
import type { AgentClient } from "./client.ts";
import { findAgentClient } from "./find.ts";

/** What to talk through: a declared node, an address, a declared node at another address, or with neither the gateway. */
export interface Target {
  site?: string;
  url?: string;
}

/** Where a command finds the manifests and the agents. */
export interface Place {
  file: string;
  stateFolder: string;
  /** For what belongs to no fleet: the chat's settings, and the history of radios that are given by their address. */
  userFolder: string | undefined;
  env: NodeJS.ProcessEnv;
}

export function placeOf(file: string, stateFolder: string | undefined, env: NodeJS.ProcessEnv): Place {
  // A service has no HOME, but an environment that was handed to us must not lead to this user's own folder.
  const home = env.HOME || (env === process.env ? homedir() : undefined);
  const states = env.XDG_STATE_HOME || env.LOCALAPPDATA || (home && join(home, ".local", "state"));
  const userFolder = stateFolder ?? (states ? join(states, "fleet") : undefined);
  return { file, env, userFolder, stateFolder: stateFolder ?? defaultStateFolder(file) };
}

/** Whether the target is an address that stands by itself, so that no manifest is read. */
export function isBareAddress(target: Target): target is { url: string } {
  return target.url !== undefined && target.site === undefined;
}

/** The state folder of an agent that is started for this target. */
export function folderOf(target: Target, { stateFolder, userFolder }: Place): string | undefined {
  return isBareAddress(target) ? userFolder && join(userFolder, "radios", fileNameOf(target.url)) : stateFolder;
}

/** A client of whatever already holds the target's radio: fleet watch, or another fleet chat or listen. */
export async function findHolder(target: Target, place: Place): Promise<AgentClient | undefined> {
  const { stateFolder } = place;
  if (target.url === undefined) return findAgentClient(stateFolder, target.site);
  const holder = (await runningAgents(stateFolder)).find(({ link }) => link.url === target.url);
  if (holder) return findAgentClient(stateFolder, holder.site);
  const folder = isBareAddress(target) ? folderOf(target, place) : undefined;
  return folder === undefined ? undefined : findAgentClient(folder);
}

/** The named node, or else the agent's, or else the only one that has an address. */
export function chooseGateway(fleet: Fleet, { site, url }: Target): NodeSpec {
  const name = site ?? (agentsOf(fleet).length > 0 ? chooseAgent(fleet).node : undefined);
  const nodes = name === undefined ? [...fleet.nodes.values()] : [findNode(fleet, name)];
  const [node, ...others] = nodes.filter(({ address }) => address ?? url);
  if (node && others.length === 0) return node;
  const names = node && listNames([node, ...others].map((each) => each.name));
  const none = name === undefined ? `No node in ${printable(fleet.path)} has an` : `${quote(name)} has no`;
  throw new FleetError(
    "usage",
    names ? `Name the radio to talk through with --site: ${names}.` : `${none} address. Give one with --connect.`,
  );
}
