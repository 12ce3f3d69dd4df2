import { existsSync } from "node:fs";
import { dialerFor } from "../../link/dial.ts";
import type { Dial } from "../../link/link.ts";
import { agentsOf } from "../../manifest/agents.ts";
import { DEFAULT_BOTS } from "../../manifest/agents-bots-config.ts";
import { type AgentConfig, DEFAULT_LOG } from "../../manifest/agents-config.ts";
import type { Fleet, NodeSpec } from "../../manifest/fleet.ts";
import { insistOnFleet, loadFleet, validateSources } from "../../manifest/load.ts";
import { secretReader } from "../../manifest/secrets.ts";
import { type Address, parseAddress } from "../../support/address.ts";
import { FleetError } from "../../support/errors.ts";
import { printable } from "../../support/text.ts";
import { SERVICES } from "../services.ts";
import { type AgentOptions, type RunningAgent, startAgent } from "../start.ts";
import { startAlone } from "../start-alone.ts";
import { chooseGateway, isBareAddress, type Place, type Target } from "./target.ts";

export interface OwnOptions extends Pick<AgentOptions, "trace"> {
  allowSelfSigned?: boolean;
  /** Keep the history of a bare address. A declared node's is kept as its `agent` block says. */
  keepsHistory?: boolean;
  /** Check the nodes as a declared agent would. Drift is only ever reported. */
  checksDrift?: boolean;
  runsBots?: boolean;
  /** Stands between the agent and its radio. */
  wrapDial?(dial: Dial, address: Address): Dial;
  /** Gets what the radio and the services complain of. The link's own troubles are in its state. */
  onWarning?(message: string): void;
}

/** Nothing that listens on a port or calls another host. */
const NEEDED = ["control", "history", "outbox", "alerts", "api", "bots", "drift"];

/**
 * Starts an agent in this process, for a radio that nothing else holds. The link comes up later. The state folder is
 * asked for last, so that a mistyped command makes none.
 */
export function startOwnAgent(
  target: Target,
  { file, env }: Place,
  chooseFolder: () => string,
  { allowSelfSigned, keepsHistory = false, checksDrift, runsBots, wrapDial, onWarning, trace }: OwnOptions,
): Promise<RunningAgent> {
  const shared = {
    trace,
    services: SERVICES.filter(({ name }) => NEEDED.includes(name)),
    configure: (config: AgentConfig): AgentConfig => ({
      ...config,
      drift: checksDrift && config.drift !== "off" ? "report" : "off",
      bots: runsBots ? (config.bots ?? DEFAULT_BOTS) : undefined,
      log: { ...DEFAULT_LOG, format: "json", level: "warn" },
    }),
    writeLog(line: string): void {
      const { part, message } = JSON.parse(line);
      if (part !== "link" && part !== "drift") onWarning?.(message);
    },
  };
  const wrap = wrapDial ?? ((dial: Dial) => dial);
  if (isBareAddress(target)) {
    const address = parseAddress(target.url);
    const dial = wrap(dialerFor(address, { allowSelfSigned }), address);
    return startAlone({ ...shared, address, dial, stateFolder: chooseFolder(), agent: { history: keepsHistory } });
  }
  if (!existsSync(file)) {
    const advice = "Give a radio's address with --connect, or the manifests with -f.";
    throw new FleetError("usage", `No agent is running here, and there is no ${printable(file)}. ${advice}`);
  }
  const fleet = loadFleet(file);
  const declared = chooseGateway(fleet, target);
  const gateway: NodeSpec = {
    ...declared,
    address: target.url === undefined ? declared.address : parseAddress(target.url),
    allowSelfSigned: declared.allowSelfSigned || allowSelfSigned === true,
  };
  return startAgent({
    ...shared,
    fleet: { ...fleet, nodes: new Map(fleet.nodes).set(gateway.name, gateway), agents: agentsFor(fleet, gateway) },
    site: gateway.name,
    stateFolder: chooseFolder(),
    readSecret: secretReader(file, env),
    dialer(address, { name, nodeNumber, allowSelfSigned }) {
      const dial = dialerFor(address, { nodeNumber, allowSelfSigned });
      return name === gateway.name ? wrap(dial, address) : dial;
    },
  });
}

/** The declared agents, or for a node that has none a block of defaults that checks nothing. */
function agentsFor(fleet: Fleet, { name, address }: NodeSpec): Fleet["agents"] {
  if (agentsOf(fleet).some(({ node }) => node === name)) return fleet.agents;
  const manifest = { version: 1, nodes: { [name]: { connect: address?.url } }, agent: { node: name, drift: "off" } };
  const file = "defaults.yaml";
  return insistOnFleet(validateSources(file, [{ file, text: JSON.stringify(manifest, null, 1) }])).agents;
}
