import { FIELDS, fieldOf } from "../firmware/fields.ts";
import { nodeNumberOf } from "../firmware/identity.ts";
import type { Live } from "../firmware/live.ts";
import { type AdminRequest, DisplayMode } from "../firmware/protobufs.ts";
import { WRITE_ORDER } from "../firmware/rehearse.ts";
import { type Desired, sameValue } from "../firmware/values.ts";
import type { NodeSpec } from "../manifest/fleet.ts";
import type { Round } from "../plan/plan.ts";
import type { MeshLine } from "../radio/mesh-line.ts";
import { RemoteAdmin } from "../radio/remote-admin.ts";
import { unreadNode, withMetadata, withUnit } from "../radio/remote-view.ts";
import type { Access } from "./access.ts";
import type { Context } from "./context.ts";
import { entryOf, requestsToForgetRoute, requestsToIntroduce } from "./gateway-entry.ts";
import { RemoteRound } from "./remote-round.ts";

/** A node reached over the air. Airtime is dear, so a unit is read once, and again only after something has changed it. */
export class RemoteAccess implements Access {
  readonly link = "mesh";
  readonly cost = { writes: 0, reboots: 0 };
  readonly warnings = new Set<string>();
  readonly admin: RemoteAdmin;
  #live: Live | undefined;
  readonly #fresh = new Set<string>();
  #round: RemoteRound | undefined;

  constructor(
    readonly context: Context,
    readonly node: NodeSpec & { nodeNumber: number },
    line: MeshLine,
  ) {
    this.admin = new RemoteAdmin(line, node.nodeNumber, node.name, () => this.forgetRoute());
  }

  /** The gateway's radio, as it was last read. */
  get lastGateway(): Live | undefined {
    return this.admin.line.live;
  }

  async read(desired: Desired | "everything"): Promise<Live> {
    let live = await this.#known();
    const managed = desired === "everything" ? WRITE_ORDER : [...desired.keys()].map((path) => fieldOf(path).unit);
    const readBefore = FIELDS.filter(({ path }) => !live.unread.has(path)).map(({ unit }) => unit);
    for (const unit of new Set([...managed, ...readBefore])) live = await this.unit(unit);
    // Where no unit has a getter, something must still show that the node is there.
    return desired === "everything" || this.node.firmware || !this.admin.passkey ? this.withVersion() : live;
  }

  /** The node with this unit as it is now. */
  async unit(unit: string): Promise<Live> {
    const isCanned = unit === "canned_messages";
    const live = isCanned ? await this.withVersion() : await this.#known();
    // A node without that module acknowledges its getter, and never answers.
    const lacksModule = live.build.noCannedMessages || live.settings.config.display.displaymode === DisplayMode.COLOR;
    if (this.#fresh.has(unit) || (isCanned && lacksModule)) return live;
    this.#live = await withUnit(this.admin, live, unit);
    this.#fresh.add(unit);
    return this.#live;
  }

  /** The node with its firmware version read. Until then it is taken to be the gateway's. */
  async withVersion(): Promise<Live> {
    const live = await this.#known();
    this.#live = live.metadata.firmwareVersion === "" ? await withMetadata(this.admin, live) : live;
    return this.#live;
  }

  /** Has these units, or all, read afresh when they are next needed. */
  forget(units?: Iterable<string>): void {
    for (const unit of units ?? this.#fresh) this.#fresh.delete(unit);
  }

  /** Has the gateway look for a new way to the node. To a neighbour, it does so by itself. */
  async forgetRoute(): Promise<void> {
    if (this.admin.relays === 0) return;
    await this.#tellGateway(requestsToForgetRoute, "having the gateway forget its route to this node");
  }

  async request(request: AdminRequest): Promise<AdminRequest | undefined> {
    await this.#known();
    if (request.case?.startsWith("get")) return this.admin.get(request);
    this.forget();
    await this.admin.command(request);
    return undefined;
  }

  progress(text: string): void {
    this.context.onProgress?.(this.node.name, text);
  }

  async stage(round: Round, live: Live): Promise<void> {
    this.#round = new RemoteRound(this, round, live);
    await this.#round.stage();
  }

  async finish(): Promise<void> {
    await this.#round?.finish();
  }

  async discard(): Promise<void> {
    await this.#round?.discard();
  }

  /** The link is the gateway's. */
  async close(): Promise<void> {}

  async #known(): Promise<Live> {
    if (this.#live) return this.#live;
    const gateway = await this.#introduce();
    this.#live = unreadNode(this.admin.nodeNumber, gateway);
    return this.#live;
  }

  /** Gives the gateway the declared key as a contact, if it lacks it. */
  async #introduce(): Promise<Live> {
    const { live } = await this.admin.line.connection();
    const { publicKey } = this.node;
    // A node that has been given firmware 2.8 goes by a number that comes from its key.
    const key = publicKey ?? entryOf(live, this.node.nodeNumber)?.user?.publicKey;
    if (key?.length && sameValue(entryOf(live, nodeNumberOf(key))?.user?.publicKey, key))
      this.admin.nodeNumber = nodeNumberOf(key);
    const hopsAway = entryOf(live, this.admin.nodeNumber)?.hopsAway;
    this.admin.likelyRelays = hopsAway ?? Math.max(3, live.settings.config.lora.hopLimit);
    await this.#tellGateway(requestsToIntroduce, "giving the gateway this node's public key");
    return live;
  }

  async #tellGateway(requestsFor: typeof requestsToIntroduce, purpose: string): Promise<void> {
    const { admin, live } = await this.admin.line.connection();
    const requests = requestsFor(live, this.admin.nodeNumber, this.node.publicKey);
    if (requests.length > 0) this.context.trace?.(this.node.name, "admin", purpose);
    for (const request of requests) await admin.request(request);
  }
}
