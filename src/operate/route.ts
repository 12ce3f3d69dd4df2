import type { Context } from "../apply/context.ts";
import { BROADCAST, formatNodeId, parseNodeId } from "../firmware/node-id.ts";
import { Region, RoutingError } from "../firmware/protobufs.ts";
import { type Fleet, type NodeSpec, routeOf } from "../manifest/fleet.ts";
import { findNode } from "../manifest/select.ts";
import { type Hop, traceRoute as trace } from "../radio/traceroute.ts";
import { FleetError } from "../support/errors.ts";
import { listNames } from "../support/text.ts";
import { nodeWithNumber, type Subject, subjectOf, withCable } from "./subject.ts";

/** A node that a packet reached. `id` is null for a relay that could not read it. */
export interface Stop {
  id: string | null;
  /** In the manifests. */
  name: string | null;
  longName: string | null;
  /** At which it heard the stop before it. */
  snr: number | null;
}

export interface Traced extends Subject {
  to: Subject;
  /** Each ends with the far end, and leaves out the near one. */
  towards: Stop[];
  back: Stop[];
}

const TRIES = 2;

/** Asks the mesh for the way from a cabled radio to a node, by name or id, and back. */
export async function traceRoute(context: Context, from: NodeSpec, to: string): Promise<Traced> {
  const { fleet } = context;
  const target = parseNodeId(to) ?? findNode(fleet, to).nodeNumber;
  if (target === undefined)
    throw new FleetError("usage", `${to} has no id in the manifests. Run fleet apply ${to} --learn, or give the id.`);
  if (target === BROADCAST || target === 0) throw new FleetError("usage", `${to} is not the id of a node.`);
  return withCable(context, from, "A traceroute starts at a radio on a cable.", async (access) => {
    const connection = await access.connection(true);
    const { build, settings } = connection.live;
    if (target === build.nodeNumber)
      throw new FleetError("usage", `${to} is the radio that would send the traceroute.`);
    if (settings.config.lora.region === Region.UNSET || !settings.config.lora.txEnabled)
      throw new FleetError("refused", `${from.name} does not transmit: it has no region, or tx_enabled is off.`);
    context.onProgress?.(from.name, `tracing the way to ${to}`);
    const route = await trace(connection, target, { tries: TRIES });
    if (typeof route !== "object") throw new FleetError("timeout", `No route to ${to}. ${explain(route)}`);

    const stopAt = ({ to: nodeNumber, snr }: Hop): Stop => {
      if (nodeNumber === null) return { id: null, name: null, longName: null, snr };
      const isSelf = nodeNumber === build.nodeNumber;
      const user = isSelf ? settings.owner : settings.peers.find(({ num }) => num === nodeNumber)?.user;
      const { name = null } = (isSelf ? fleet.nodes.get(from.name) : nodeWithNumber(fleet, nodeNumber)) ?? {};
      return { id: formatNodeId(nodeNumber), name, longName: user?.longName ?? null, snr };
    };
    return {
      ...subjectOf(context, from, connection.live),
      to: { name: nodeWithNumber(fleet, target)?.name ?? null, id: formatNodeId(target) },
      towards: route.towards.map(stopAt),
      back: route.back.map(stopAt),
    };
  });
}

/** The radio to trace from when none is named: the node's gateway, or else the only other one on a cable. */
export function startFor(fleet: Fleet, to: string): NodeSpec {
  const nodeNumber = parseNodeId(to);
  const target = nodeNumber === undefined ? findNode(fleet, to) : nodeWithNumber(fleet, nodeNumber);
  const cabled = [...fleet.nodes.values()].filter((node) => node.address && node !== target);
  const start = (target && routeOf(fleet, target).at(-1)) ?? (cabled.length === 1 ? cabled[0] : undefined);
  if (start) return start;
  const choices =
    cabled.length > 0
      ? ` (${listNames(
          cabled.map(({ name }) => name),
          8,
        )})`
      : "";
  throw new FleetError("usage", `Name the radio to start from${choices} before ${to}, or give --connect URL.`);
}

function explain(error: RoutingError): string {
  if (error === RoutingError.MAX_RETRANSMIT) return "No radio at all was heard to take the packet up.";
  if (error === RoutingError.NO_CHANNEL) return "It does not have the channel that the packet was sent on.";
  if (error === RoutingError.NO_RESPONSE) return "It is off, out of range, or on other radio settings or channels.";
  return `The radio says ${RoutingError[error] ?? error}.`;
}
