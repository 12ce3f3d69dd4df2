import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Dial } from "../link/link.ts";
import { insistOnFleet, validateSources } from "../manifest/load.ts";
import type { Address } from "../support/address.ts";
import type { ServiceEntry } from "./service.ts";
import { SERVICES } from "./services.ts";
import { type AgentOptions, type RunningAgent, startAgent } from "./start.ts";

export interface AloneOptions extends Omit<AgentOptions, "fleet" | "site" | "load" | "findCommit" | "dialer"> {
  address: Address;
  allowSelfSigned?: boolean;
  dial?: Dial;
  /** Keys of an `agent` block, as a manifest has them. Without them there is no HTTP, and history is in memory. */
  agent?: Record<string, unknown>;
}

const NAME = "radio";

/** An agent on one radio that no manifest declares, so with no drift. Without a state folder it leaves no file behind. */
export async function startAlone({
  address,
  allowSelfSigned,
  dial,
  agent,
  ...options
}: AloneOptions): Promise<RunningAgent> {
  const manifest = {
    version: 1,
    nodes: { [NAME]: { connect: address.url, allow_self_signed: allowSelfSigned } },
    agent: { history: false, http: false, mqtt_proxy: false, ...agent, node: NAME, drift: "off" },
  };
  const file = "options.yaml";
  const fleet = insistOnFleet(validateSources(file, [{ file, text: JSON.stringify(manifest, null, 1) }]));
  const stateFolder = options.stateFolder ?? mkdtempSync(join(tmpdir(), "fleet-"));
  const tidy: ServiceEntry = {
    name: "state",
    isWanted: () => options.stateFolder === undefined,
    load: async () => ({ default: () => ({ stop: () => rmSync(stateFolder, { recursive: true, force: true }) }) }),
  };
  const services = [tidy, ...(options.services ?? SERVICES)];
  const rest = { load: () => fleet, findCommit: async () => null, dialer: dial && (() => dial) };
  return startAgent({ ...options, ...rest, fleet, stateFolder, services });
}
