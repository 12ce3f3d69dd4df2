import { FIELDS } from "../firmware/fields.ts";
import type { Live } from "../firmware/live.ts";
import type { AdminRequest } from "../firmware/protobufs.ts";
import type { Desired } from "../firmware/values.ts";
import type { Dial } from "../link/link.ts";
import type { NodeSpec } from "../manifest/fleet.ts";
import type { Round } from "../plan/plan.ts";
import { needsPeers, pathsToRead } from "../plan/plan-node.ts";
import { type Connection, type ConnectOptions, connect, shakeHandsAgain, untilReachable } from "../radio/connect.ts";
import { readTruth } from "../radio/read.ts";
import { hasRestartedSince, restart, sendUnanswerable } from "../radio/restart.ts";
import type { Address, LinkKind } from "../support/address.ts";
import { FleetError } from "../support/errors.ts";
import type { Access } from "./access.ts";
import { writeUnit } from "./cabled-write.ts";
import type { Context } from "./context.ts";

/** A board takes some seconds to boot, and then to join its WiFi or to be found again by Bluetooth. */
const PATIENCE_MS = { afterRestart: 60_000, afterLoss: 30_000 };
/** A held link keeps other clients out, but not a remote admin or a finger on the buttons. */
const HELD_MS = 5000;
const COMMIT: AdminRequest = { case: "commitEditSettings", value: true };

/** A node at the end of a link of its own. */
export class CabledAccess implements Access {
  readonly link: LinkKind;
  readonly cost = { writes: 0, reboots: 0 };
  readonly warnings = new Set<string>();
  readonly #dial: Dial;
  /** Whatever was read once is read each time, so that it can be compared. */
  readonly #paths = new Set<string>();
  #connection: Connection | undefined;
  #known: Live | undefined;
  #lastRead: { live: Live; at: number } | undefined;
  #patienceMs = 0;
  /** The passkey from before a restart that was not seen to happen. */
  #staleWith: Uint8Array | undefined;

  constructor(
    private readonly context: Context,
    private readonly node: NodeSpec,
    address: Address,
  ) {
    this.link = address.kind;
    this.#dial = context.dialer(address, node);
  }

  /** The open connection, or a new one. Only ever to the radio that answered first. */
  async connection(withPeers = false): Promise<Connection> {
    this.#lastRead = undefined;
    const open = this.#connection?.session.isOpen ? this.#connection : undefined;
    if (open && withPeers && open.live.unread.has("favorites")) await shakeHandsAgain(open, true);
    if (open) return open;
    const { clock, trace } = this.context;
    const options = {
      clock,
      withPeers,
      nodeNumber: this.#known?.build.nodeNumber ?? this.node.nodeNumber,
      known: this.#known,
      trace: trace?.bind(undefined, this.node.name),
      onWarning: (text: string) => this.warnings.add(text),
    };
    const patienceMs = this.#patienceMs || (this.#connection ? PATIENCE_MS.afterLoss : 0);
    this.#patienceMs = 0;
    this.#connection = await untilReachable(options, patienceMs, () => this.#connect(options));
    this.#known = this.#connection.live;
    return this.#connection;
  }

  async read(desired: Desired | "everything"): Promise<Live> {
    const withPeers = desired === "everything" || needsPeers(desired);
    if (this.#connection?.session.isOpen) await shakeHandsAgain(this.#connection, withPeers);
    const { admin, live } = await this.connection(withPeers);
    for (const path of desired === "everything" ? FIELDS.map(({ path }) => path) : pathsToRead(desired, live))
      this.#paths.add(path);
    const truth = await readTruth(admin, live, this.#paths);
    this.#lastRead = { live: truth, at: this.context.clock.now() };
    return truth;
  }

  stillHolds(live: Live): boolean {
    const isRecent = this.#lastRead?.live === live && this.context.clock.now() - this.#lastRead.at < HELD_MS;
    return isRecent && Boolean(this.#connection?.session.isOpen);
  }

  async request(request: AdminRequest): Promise<AdminRequest | undefined> {
    return (await this.connection()).admin.request(request);
  }

  async stage(round: Round): Promise<void> {
    if (round.mode !== "transaction") return;
    const connection = await this.connection();
    await connection.admin.request({ case: "beginEditSettings", value: true });
    await this.#writeAll(connection, round);
  }

  async finish(round: Round): Promise<void> {
    // Not a new connection: the radio may have restarted meanwhile, and then there is nothing to commit.
    const connection = round.mode === "transaction" && this.#connection ? this.#connection : await this.connection();
    if (round.mode !== "transaction") await this.#writeAll(connection, round);
    const { admin } = connection;
    if (round.mode === "direct") return;
    this.context.onProgress?.(this.node.name, "restarting");
    if (round.mode === "transaction" && this.link === "ble") await sendUnanswerable(admin, COMMIT);
    else if (round.mode === "transaction") {
      await admin.request(COMMIT);
      await restart(admin);
    }
    if (this.link === "ble") this.#staleWith = admin.passkey;
    this.#expectRestart();
  }

  async discard(): Promise<void> {
    await restart((await this.connection()).admin);
    this.#expectRestart();
  }

  async close(): Promise<void> {
    await this.#connection?.session.close();
    this.#connection = undefined;
  }

  async #connect(options: ConnectOptions): Promise<Connection> {
    const connection = await connect(this.#dial, options);
    try {
      if (this.#staleWith && !(await hasRestartedSince(connection.admin, this.#staleWith)))
        throw new FleetError("timeout", "The radio did not restart. Restart it by hand, then run fleet plan.");
      this.#staleWith = undefined;
      return connection;
    } catch (error) {
      await connection.session.close();
      throw error;
    }
  }

  #expectRestart(): void {
    this.cost.reboots++;
    this.#patienceMs = PATIENCE_MS.afterRestart;
  }

  async #writeAll(connection: Connection, round: Round): Promise<void> {
    for (const [index, write] of round.writes.entries()) {
      this.context.onProgress?.(this.node.name, `writing ${write.unit} (${index + 1} of ${round.writes.length})`);
      await writeUnit(connection, write, round, () => this.cost.writes++);
    }
  }
}
