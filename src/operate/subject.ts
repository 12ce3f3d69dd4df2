// The radio that an operation is about, which may be a node of the manifests or just an address.
import type { Access } from "../apply/access.ts";
import { withAccess } from "../apply/accesses.ts";
import { CabledAccess } from "../apply/cabled.ts";
import type { Context } from "../apply/context.ts";
import { RemoteAccess } from "../apply/remote.ts";
import type { Live } from "../firmware/live.ts";
import { formatNodeId } from "../firmware/node-id.ts";
import { type Fleet, type NodeSpec, routeOf } from "../manifest/fleet.ts";
import { loadFleet } from "../manifest/load.ts";
import { hasManifests } from "../manifest/locate.ts";
import type { Problem } from "../manifest/problems.ts";
import { findNode } from "../manifest/select.ts";
import { type Address, parseAddress } from "../support/address.ts";
import { FleetError } from "../support/errors.ts";
import { listNames, printable } from "../support/text.ts";

/** The head of every result. */
export interface Subject {
  /** In the manifests. Null for a radio that they do not declare. */
  name: string | null;
  id: string;
}

/** The end of a command that changes no setting. */
export interface Done extends Subject {
  /** Whether the radio was seen to have done it. If not, the notes say why that cannot be seen. */
  verified: boolean;
  notes: string[];
}

export type AnyAccess = CabledAccess | RemoteAccess;

/** The fleet at `path`, or one with no nodes when there are no manifests. */
export function fleetOrEmpty(path: string, onWarning?: (problem: Problem) => void): Fleet {
  if (hasManifests(path)) return loadFleet(path, onWarning);
  return { path, files: [], nodes: new Map(), channels: new Map(), profiles: new Map(), agents: [] };
}

/**
 * The node with this name or id, at its own address or at `connect`. With an address alone, whichever radio answers
 * there: as its node if it is declared, so that the guards know what depends on it, and otherwise named by its id.
 */
export async function chooseRadio(
  context: Context,
  { node: name, connect, allowSelfSigned = false }: { node?: string; connect?: string; allowSelfSigned?: boolean },
): Promise<NodeSpec> {
  const { fleet } = context;
  const address = connect === undefined ? undefined : parseAddress(connect);
  if (address && name === undefined) return identify(context, address, allowSelfSigned);
  const node = name === undefined ? onlyNode(fleet) : findNode(fleet, name);
  return { ...node, address: address ?? node.address, allowSelfSigned: allowSelfSigned || node.allowSelfSigned };
}

function onlyNode({ nodes, path }: Fleet): NodeSpec {
  const [only] = nodes.values();
  if (only && nodes.size === 1) return only;
  throw new FleetError(
    "usage",
    only
      ? `Name a node (${listNames([...nodes.keys()], 8)}), or give --connect URL.`
      : `There are no nodes in ${printable(path)}. Give --connect URL, such as serial://auto or tcp://HOST.`,
  );
}

async function identify(context: Context, address: Address, mayBeSelfSigned: boolean): Promise<NodeSpec> {
  const here = [...context.fleet.nodes.values()].find((node) => node.address?.url === address.url);
  const way = { address, allowSelfSigned: mayBeSelfSigned || Boolean(here?.allowSelfSigned) };
  const origin = { file: "--connect", line: 1, column: 1 };
  // It goes by the name of the node that is declared there, to heed that one's lock.
  const name = here?.name ?? address.url;
  const radio: NodeSpec = { name, ...way, origin, origins: {}, profiles: [], tags: [], values: new Map() };
  const { nodeNumber } = (await withRadio(context, radio, (access) => access.read(new Map()))).build;
  const declared = nodeWithNumber(context.fleet, nodeNumber) ?? (here?.nodeNumber === undefined ? here : undefined);
  return { ...(declared ?? { ...radio, name: formatNodeId(nodeNumber) }), ...way, nodeNumber };
}

export function subjectOf({ fleet }: Context, { name }: NodeSpec, { build }: Live): Subject {
  return { name: fleet.nodes.has(name) ? name : null, id: formatNodeId(build.nodeNumber) };
}

export function nodeWithNumber({ nodes }: Fleet, nodeNumber: number): NodeSpec | undefined {
  return [...nodes.values()].find((node) => node.nodeNumber === nodeNumber);
}

/** The nodes that are reached through this one. */
export function nodesBehind(fleet: Fleet, { name }: NodeSpec): NodeSpec[] {
  return [...fleet.nodes.values()].filter((node) => routeOf(fleet, node).some((hop) => hop.name === name));
}

/** As `withAccess`, for work that goes one way by cable and another over the air. */
export function withRadio<T>(
  context: Context,
  node: NodeSpec,
  work: (access: AnyAccess) => Promise<T>,
  options?: { exclusive?: boolean },
): Promise<T> {
  const run = (access: Access): Promise<T> => {
    if (access instanceof CabledAccess || access instanceof RemoteAccess) return work(access);
    throw new Error("There is no third way to a radio.");
  };
  return withAccess(context, node, run, options).finally(() => context.onProgress?.(node.name));
}

/** As {@link withRadio}, for what a radio gives only to its own client. `refusal` says so. */
export async function withCable<T>(
  context: Context,
  node: NodeSpec,
  refusal: string,
  work: (access: CabledAccess) => Promise<T>,
): Promise<T> {
  if (!node.address && node.via)
    throw new FleetError("unsupported", `${node.name} is reached over the air. ${refusal}`);
  return withRadio(context, node, (access) => work(access as CabledAccess));
}

/** Reads a radio that is to be commanded. A managed one would pass over its own client without a word. */
export async function readCommandable(access: Access): Promise<Live> {
  const live = await access.read(new Map());
  if (access.link === "mesh" || !live.settings.config.security.isManaged) return live;
  const advice = "Reach it with via, through one of its admins.";
  throw new FleetError("refused", `The radio is managed, so it takes no command on its own link. ${advice}`);
}

/** Refuses what would cut nodes off, in the words of a plan, or gives the notes that say that it was allowed. */
export function guardLockouts(lockouts: readonly string[], isAllowed = false): string[] {
  if (isAllowed || lockouts.length === 0) return lockouts.map((lockout) => `Allowed lock-out: ${lockout}`);
  throw new FleetError("refused", `Refused without --allow-lockout: ${lockouts.join(" ")}`);
}
