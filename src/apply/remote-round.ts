/*
 * A round over the air. Each write is confirmed by reading its unit, and sent again until that shows it. A write is
 * made only under the passkey that the begin was accepted under, so none can land outside the transaction: a restart
 * would have changed the passkey. A node that leaves the gateway's air cannot confirm anything, and its silence is all
 * there is to go on until the gateway has followed.
 */
import { canHear, type Station, sharesAir, stationOf } from "../firmware/air.ts";
import { deviceWith } from "../firmware/boot.ts";
import { FIELDS, fieldsOf } from "../firmware/fields.ts";
import type { Live } from "../firmware/live.ts";
import { PRIVATE_KEY } from "../firmware/paths.ts";
import type { AdminRequest } from "../firmware/protobufs.ts";
import type { RehearsedWrite } from "../firmware/rehearse.ts";
import { getterFor, outOfSync, overlayWrite } from "../firmware/units.ts";
import { type Desired, sameValue } from "../firmware/values.ts";
import { applyWrite } from "../firmware/write.ts";
import type { Round } from "../plan/plan.ts";
import { GET_METADATA, PASSKEY_RENEWAL_MS, type Passkey, type RemoteAdmin } from "../radio/remote-admin.ts";
import { sleep } from "../support/clock.ts";
import { FleetError, hasCode } from "../support/errors.ts";

/** What a round needs of the way to its node. */
export interface RemoteNode {
  admin: RemoteAdmin;
  cost: { writes: number; reboots: number };
  progress(text: string): void;
  unit(unit: string): Promise<Live>;
  forget(units?: Iterable<string>): void;
}

const TRIES = { write: 12, stage: 3, commit: 8, probe: 4, silences: 2 };
/** The firmware restarts 7 s after a commit. */
const RESTART_MS = 10_000;
/** The time that a commit and the read after it must fit into, for a new passkey to prove a restart. */
const PROOF_MS = 80_000;
const SAVED_AT_ONCE = ["canned_messages", "ringtone"];
/** From this release a security write without the private key keeps it. Before, it replaces the identity. */
const KEEPS_KEY_SINCE = 2_008_000;

export class RemoteRound {
  readonly #touched = new Set<string>();
  #begunUnder: Passkey | undefined;
  /** The first unit that was seen to change in the transaction. While it holds, nothing staged has been lost. */
  #witness: string | undefined;

  constructor(
    private readonly node: RemoteNode,
    private readonly round: Round,
    private live: Live,
  ) {}

  async stage(): Promise<void> {
    for (let pass = 0; this.round.mode === "transaction"; pass++) {
      if (pass === TRIES.stage) throw this.node.admin.expired();
      const first = this.round.writes.length > 0 ? await this.#open() : undefined;
      await this.#writeAll();
      if (!first || this.node.admin.passkey === first || (await this.#isStillStaged())) return;
    }
  }

  async finish(): Promise<void> {
    if (this.round.mode === "transaction") await this.#commit();
    else await this.#writeAll();
    const changed = FIELDS.filter(
      (field) => !sameValue(field.read(this.live.settings), field.read(this.round.expected)),
    );
    if (this.round.mode === "transaction") this.node.forget([...this.#touched, ...changed.map(({ unit }) => unit)]);
  }

  async discard(): Promise<void> {
    const { admin } = this.node;
    for (let tries = 0; tries < TRIES.commit; tries++) {
      const passkey = await admin.freshPasskey();
      await admin.send({ case: "rebootSeconds", value: 1 }, passkey, true);
      await sleep(admin.line.clock, RESTART_MS);
      await admin.get(GET_METADATA);
      if (admin.passkey === passkey || (this.#witness && (await this.#isStillStaged()))) continue;
      this.node.cost.reboots++;
      this.node.forget();
      return;
    }
    throw new FleetError("timeout", `${admin.ends.node} did not restart.`);
  }

  async #writeAll(): Promise<void> {
    for (const [index, write] of this.round.writes.entries()) {
      this.node.progress(`writing ${write.unit} (${index + 1} of ${this.round.writes.length})`);
      const isLast = this.round.mode === "direct" && index === this.round.writes.length - 1;
      await this.#write(write, isLast && this.#leavesAir());
    }
  }

  async #write({ unit, request: rehearsed }: RehearsedWrite, leavesAir: boolean): Promise<void> {
    const { admin, cost } = this.node;
    let isBlind =
      !getterFor(unit) || fieldsOf(unit).some(({ path }) => this.live.unread.has(path) && this.round.desired.has(path));
    for (let tries = 0; tries < TRIES.write; tries++) {
      this.live = await this.node.unit(unit);
      const { settings, build, unread } = this.live;
      const request = getterFor(unit)
        ? overlayWrite(unit, isBlind ? this.round.desired : this.#readable(), settings, build.version)
        : isBlind && rehearsed;
      if (!request) return;
      if (unit === "config.security" && unread.has(PRIVATE_KEY) && !isBlind && build.version < KEEPS_KEY_SINCE) {
        throw new FleetError(
          "refused",
          "The node did not give its private key, and a write without it would replace its identity.",
        );
      }
      const passkey = await this.#open();
      if (tries === 0) cost.writes++;
      if (!isBlind && !SAVED_AT_ONCE.includes(unit)) this.#witness ??= unit;
      this.#noteEffects(unit, request);
      if (leavesAir && (await this.#leave(request, passkey))) return;
      if (isBlind) isBlind = (await admin.deliver(request, this.#acksAreReadable())) !== passkey;
      else if (!leavesAir) await admin.send(request, passkey, false);
    }
    throw new FleetError(
      "not-verified",
      `${unit} did not change in ${TRIES.write} writes. The node refuses it, or does not keep it.`,
    );
  }

  /** A fresh passkey, under which the transaction, if there is one, is known to be open. */
  async #open(): Promise<Passkey> {
    const { admin } = this.node;
    const passkey = await admin.freshPasskey();
    if (this.round.mode !== "transaction" || passkey === this.#begunUnder) return passkey;
    this.#begunUnder = await admin.deliver({ case: "beginEditSettings", value: true }, this.#acksAreReadable());
    return this.#begunUnder;
  }

  async #commit(): Promise<void> {
    const { admin, cost } = this.node;
    const { clock } = admin.line;
    const request: AdminRequest = { case: "commitEditSettings", value: true };
    this.node.progress("committing");
    for (let tries = 0; tries < TRIES.commit; tries++) {
      // With no acknowledgement to be had, only a passkey that changes young can prove the restart.
      const madeAfter = admin.passkey?.madeAfter ?? 0;
      const isTooOld = clock.now() + PROOF_MS > madeAfter + PASSKEY_RENEWAL_MS;
      if (isTooOld && !this.#acksAreReadable() && !this.#leavesAir())
        await sleep(clock, (admin.passkey?.seenAt ?? 0) + PASSKEY_RENEWAL_MS - clock.now());
      if (!(await this.#isStillStaged())) await this.stage();
      const passkey = await admin.freshPasskey();
      if (this.#leavesAir()) {
        if (!(await this.#leave(request, passkey))) continue;
        cost.reboots++;
        return;
      }
      const isAcknowledged = await admin.send(request, passkey, true);
      await sleep(clock, RESTART_MS);
      await admin.get(GET_METADATA);
      if (admin.passkey === passkey) continue;
      cost.reboots++;
      if (isAcknowledged || clock.now() < passkey.madeAfter + PASSKEY_RENEWAL_MS) return;
    }
    throw new FleetError("timeout", `${admin.ends.node} did not commit in ${TRIES.commit} tries.`);
  }

  /** Sends the write that takes the node off this air. Gives whether it then stayed silent. */
  async #leave(request: AdminRequest, passkey: Passkey): Promise<boolean> {
    const { admin } = this.node;
    for (let silences = 0; silences < TRIES.silences; silences++) {
      await admin.send(request, passkey, true);
      if (this.round.mode === "transaction") await sleep(admin.line.clock, RESTART_MS);
      const answer = await admin
        .get(GET_METADATA, TRIES.probe)
        .catch((error) => (hasCode(error, "timeout") ? undefined : Promise.reject(error)));
      if (answer) return false;
    }
    return true;
  }

  async #isStillStaged(): Promise<boolean> {
    const unit = this.#witness;
    if (!unit) return Boolean(await this.node.admin.get(GET_METADATA));
    this.node.forget([unit]);
    const { settings, build } = await this.node.unit(unit);
    if (outOfSync(unit, this.#readable(), settings, build.version).length === 0) return true;
    this.node.forget(this.#touched);
    this.#witness = undefined;
    return false;
  }

  /** Has the units that a write reaches into read again before they are used. */
  #noteEffects(unit: string, request: AdminRequest): void {
    const { settings, build } = this.live;
    const after = applyWrite({ ...deviceWith(build, settings), inTransaction: true }, request).device.ram;
    const units = [
      unit,
      ...FIELDS.flatMap((field) => (sameValue(field.read(settings), field.read(after)) ? [] : [field.unit])),
    ];
    for (const each of units) this.#touched.add(each);
    this.node.forget(units);
  }

  #readable(): Desired {
    return new Map([...this.round.desired].filter(([path]) => !this.live.unread.has(path)));
  }

  #gateway(): Station {
    return stationOf(this.node.admin.line.live ?? this.live);
  }

  #leavesAir(): boolean {
    return !canHear(stationOf(this.live, this.round.expected), this.#gateway());
  }

  #acksAreReadable(): boolean {
    return sharesAir(stationOf(this.live), this.#gateway());
  }
}
