import { existsSync } from "node:fs";
import type { Place } from "../agent/client/target.ts";
import { runningAgents } from "../agent/control/client.ts";
import { type ScanLink, scan } from "../link/scan.ts";
import { loadFleet } from "../manifest/load.ts";
import { hasCode } from "../support/errors.ts";
import type { Choice } from "./model/state.ts";
import { cleanLine, type Spell } from "./text/clean.ts";

const LINK_NAMES: Record<ScanLink, string> = { usb: "USB", ble: "Bluetooth", mdns: "Network" };

/** An agent that does not answer is not offered. */
export async function findAgents({ stateFolder }: Place): Promise<Choice[]> {
  const agents = await runningAgents(stateFolder).catch(() => []);
  return agents.map(({ site, link: { url } }) => ({ target: { site }, url, source: "agent", name: cleanLine(site) }));
}

/** The nodes that have an address. Broken manifests are no reason not to talk, and choosing no node reads none. */
export function findDeclared({ file }: Place, onProblem: (message: string) => void): Choice[] {
  try {
    const nodes = existsSync(file) ? [...loadFleet(file).nodes.values()] : [];
    return nodes.flatMap(({ name, address }) =>
      address ? { target: { site: name }, url: address.url, source: "declared", name: cleanLine(name) } : [],
    );
  } catch (error) {
    if (!hasCode(error, "manifest", "file")) throw error;
    onProblem("The manifests have a problem, so their nodes are not listed. Run fleet validate.");
    return [];
  }
}

export async function findRadios(
  links: readonly ScanLink[],
  spell?: Spell,
): Promise<{ choices: Choice[]; problems: string[] }> {
  const { found, problems } = await scan({ links });
  return {
    choices: found.map(({ link, url, name, rssi }) => {
      const described = [name, rssi && `${rssi} dBm`].filter(Boolean).join(", ");
      return { target: { url }, url, source: link, name: cleanLine(described, spell) };
    }),
    problems: problems.map(({ link, message }) => `${LINK_NAMES[link]}: ${message}`),
  };
}
