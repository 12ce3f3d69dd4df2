import { type NodeSpec, routeOf } from "../manifest/fleet.ts";
import { MeshLine } from "../radio/mesh-line.ts";
import { FleetError } from "../support/errors.ts";
import type { Access } from "./access.ts";
import { CabledAccess } from "./cabled.ts";
import type { Context } from "./context.ts";
import { RemoteAccess } from "./remote.ts";
import { fileNameOf } from "./state.ts";

/** The ways to a fleet's nodes during one command. A gateway's one link is shared by everything that goes through it. */
export class Accesses {
  keepsTcpOpen = false;
  readonly #cabled = new Map<string, CabledAccess>();
  readonly #lines = new Map<string, MeshLine>();
  readonly #remote = new Map<string, RemoteAccess>();
  readonly #releases = new Map<string, () => void>();

  /** With `exclusive`, each node is locked before its radio is touched, until `release`. */
  constructor(
    private readonly context: Context,
    private readonly exclusive = false,
  ) {}

  /** The node whose radio reaches this one, if it is reached over the air. */
  gatewayOf(node: NodeSpec): NodeSpec | undefined {
    return node.address ? undefined : routeOf(this.context.fleet, node).at(-1);
  }

  /** Throws when the manifest gives no way to the node, or another apply is at work on it. */
  to(node: NodeSpec): Access {
    const gateway = this.gatewayOf(node);
    if (!gateway) return this.cabled(node);
    this.#claim(node);
    const access = this.#remote.get(node.name) ?? this.through(gateway, node);
    this.#remote.set(node.name, access);
    return access;
  }

  cabled(node: NodeSpec): CabledAccess {
    if (!node.address)
      throw new FleetError("unreachable", `${node.name} has no connect. Give it one, or use --connect URL.`);
    this.#claim(node);
    const access = this.#cabled.get(node.name) ?? new CabledAccess(this.context, node, node.address);
    this.#cabled.set(node.name, access);
    return access;
  }

  /** A way to any node over the air, from this gateway. */
  through(gateway: NodeSpec, node: NodeSpec): RemoteAccess {
    if (node.nodeNumber === undefined) {
      throw new FleetError(
        "unreachable",
        `${node.name} needs an id to be reached over the air. Run fleet apply ${node.name} --connect URL --learn.`,
      );
    }
    const cabled = this.cabled(gateway);
    const line =
      this.#lines.get(gateway.name) ?? new MeshLine(gateway.name, () => cabled.connection(true), this.context.clock);
    this.#lines.set(gateway.name, line);
    return new RemoteAccess(this.context, { ...node, nodeNumber: node.nodeNumber }, line);
  }

  /** Closes this node's link, or all, unless it is to be kept open. */
  async rest(node?: NodeSpec): Promise<void> {
    const idle = node ? [this.cabled(node)] : [...this.#cabled.values()];
    await Promise.all(idle.filter(({ link }) => !this.keepsTcpOpen || link !== "tcp").map((access) => access.close()));
  }

  /** Closes every link. They open again when they are next used. */
  async close(): Promise<void> {
    await Promise.all([...this.#cabled.values()].map((access) => access.close()));
  }

  async release(): Promise<void> {
    await this.close();
    for (const release of this.#releases.values()) release();
    this.#releases.clear();
  }

  // Even a read would evict the apply that holds the radio's one client slot.
  #claim({ name }: NodeSpec): void {
    const { state } = this.context;
    if (this.#releases.has(name)) return;
    const release = this.exclusive ? state.lock(fileNameOf(name)) : undefined;
    if (release) this.#releases.set(name, release);
    else if (this.exclusive || state.isLocked(fileNameOf(name))) {
      throw new FleetError("locked", `Another fleet apply is at work on ${name}. Wait until it ends.`);
    }
  }
}

/** Runs `work` with the way to one node, by cable or over the air, and closes it. For a write, pass `exclusive`. */
export async function withAccess<T>(
  context: Context,
  node: NodeSpec,
  work: (access: Access) => Promise<T>,
  { exclusive = false } = {},
): Promise<T> {
  const accesses = new Accesses(context, exclusive);
  try {
    return await work(accesses.to(node));
  } finally {
    await accesses.release();
  }
}
