import { FIELDS } from "../firmware/fields.ts";
import type { Live } from "../firmware/live.ts";
import type { AdminRequest } from "../firmware/protobufs.ts";
import type { RehearsedWrite } from "../firmware/rehearse.ts";
import { overlayWrite } from "../firmware/units.ts";
import type { Desired } from "../firmware/values.ts";
import type { Dial } from "../link/link.ts";
import type { NodeSpec } from "../manifest/fleet.ts";
import type { Round } from "../plan/plan.ts";
import { needsPeers, pathsToRead } from "../plan/plan-node.ts";
import { type Connection, connect, untilReachable } from "../radio/connect.ts";
import { handshake } from "../radio/handshake.ts";
import { readTruth, readUnit } from "../radio/read.ts";
import { restart, sendUnanswerable } from "../radio/restart.ts";
import type { Address, LinkKind } from "../support/address.ts";
import { hasCode } from "../support/errors.ts";
import type { Access } from "./access.ts";
import type { Context } from "./context.ts";

/** A board takes some seconds to boot, and then to join its WiFi or to be found again by Bluetooth. */
const PATIENCE_MS = { afterRestart: 60_000, afterLoss: 30_000 };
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
  #nodeNumber: number | undefined;
  #patienceMs = 0;

  constructor(
    private readonly context: Context,
    private readonly node: NodeSpec,
    address: Address,
  ) {
    this.link = address.kind;
    this.#dial = context.dialer(address, node);
    this.#nodeNumber = node.nodeNumber;
  }

  /** The open connection, or a new one. Only ever to the radio that answered first. */
  async connection(withPeers = false): Promise<Connection> {
    if (this.#connection?.session.isOpen) return this.#connection;
    const { clock, trace } = this.context;
    const options = {
      clock,
      withPeers,
      nodeNumber: this.#nodeNumber,
      trace: trace?.bind(undefined, this.node.name),
      onWarning: (text: string) => this.warnings.add(text),
    };
    const patienceMs = this.#patienceMs || (this.#connection ? PATIENCE_MS.afterLoss : 0);
    this.#patienceMs = 0;
    this.#connection = await untilReachable(options, patienceMs, () => connect(this.#dial, options));
    this.#nodeNumber = this.#connection.live.build.nodeNumber;
    return this.#connection;
  }

  async read(desired: Desired | "everything"): Promise<Live> {
    const withPeers = desired === "everything" || needsPeers(desired);
    const earlier = this.#connection;
    const connection = await this.connection(withPeers);
    if (connection === earlier) connection.live = await handshake(connection.session, { withPeers });
    const { admin, live } = connection;
    for (const path of desired === "everything" ? FIELDS.map(({ path }) => path) : pathsToRead(desired, live))
      this.#paths.add(path);
    return readTruth(admin, live, this.#paths);
  }

  async request(request: AdminRequest): Promise<AdminRequest | undefined> {
    return (await this.connection()).admin.request(request);
  }

  async stage(round: Round, live: Live): Promise<void> {
    if (round.mode !== "transaction") return;
    const connection = await this.connection();
    await connection.admin.request({ case: "beginEditSettings", value: true });
    await this.#writeAll(connection, round, live);
  }

  async finish(round: Round, live: Live): Promise<void> {
    // Not a new connection: the radio may have restarted meanwhile, and then there is nothing to commit.
    const connection = round.mode === "transaction" && this.#connection ? this.#connection : await this.connection();
    const { admin } = connection;
    if (round.mode !== "transaction") await this.#writeAll(connection, round, live);
    if (round.mode === "direct") return;
    this.context.onProgress?.(this.node.name, "restarting");
    if (round.mode === "transaction" && this.link === "ble") await sendUnanswerable(admin, COMMIT);
    else if (round.mode === "transaction") {
      await admin.request(COMMIT);
      await restart(admin);
    }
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

  #expectRestart(): void {
    this.cost.reboots++;
    this.#patienceMs = PATIENCE_MS.afterRestart;
  }

  async #writeAll(connection: Connection, round: Round, live: Live): Promise<void> {
    for (const [index, write] of round.writes.entries()) {
      this.context.onProgress?.(this.node.name, `writing ${write.unit} (${index + 1} of ${round.writes.length})`);
      const request = await overlaid(connection, write, round, live);
      if (!request) continue;
      this.cost.writes++;
      if (round.mode === "single") await sendUnanswerable(connection.admin, request);
      else if (!round.cutsLink || round.mode === "transaction") await connection.admin.request(request);
      // The answer to a write that shuts the link cannot come. What it did is for the read to find.
      else
        await connection.admin
          .request(request)
          .catch((error) => (hasCode(error, "timeout") ? undefined : Promise.reject(error)));
    }
  }
}

/** A write replaces its whole unit, and earlier writes reach into others: so it starts from the unit as it is now. */
async function overlaid(
  { admin }: Connection,
  { unit, request }: RehearsedWrite,
  round: Round,
  live: Live,
): Promise<AdminRequest | undefined> {
  const now = await readUnit(admin, unit, round.expected);
  return now ? overlayWrite(unit, round.desired, now, live.build.version) : request;
}
