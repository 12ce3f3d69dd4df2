/*
 * A round over the air. Each write is confirmed by reading its unit, and sent again until that shows it. A write is
 * made only under the passkey that the begin was accepted under, so none can land outside the transaction: a restart
 * would have changed the passkey. A node that leaves the gateway's air cannot confirm anything, and its silence is all
 * there is to go on until the gateway has followed.
 */
import { canHear, type Station, sharesAir, stationOf } from "../firmware/air.ts";
import { deviceWith } from "../firmware/boot.ts";
import { FIELDS, type Field, fieldsOf } from "../firmware/fields.ts";
import type { Live } from "../firmware/live.ts";
import { PRIVATE_KEY } from "../firmware/paths.ts";
import type { AdminRequest } from "../firmware/protobufs.ts";
import type { RehearsedWrite } from "../firmware/rehearse.ts";
import { getterFor, outOfSync, overlayWrite } from "../firmware/units.ts";
import { type Desired, sameValue } from "../firmware/values.ts";
import { has } from "../firmware/version.ts";
import { applyWrite } from "../firmware/write.ts";
import type { Round } from "../plan/plan.ts";
import { GET_METADATA, type Passkey, type RemoteAdmin } from "../radio/remote-admin.ts";
import { leaveWith, outwaitPasskey, restartWith } from "../radio/remote-restart.ts";
import { FleetError } from "../support/errors.ts";

/** What a round needs of the way to its node. */
export interface RemoteNode {
  admin: RemoteAdmin;
  cost: { writes: number; reboots: number };
  progress(text: string): void;
  unit(unit: string): Promise<Live>;
  forget(units?: Iterable<string>): void;
}

const TRIES = { write: 14, restart: 8 };
const SAVED_AT_ONCE = ["canned_messages", "ringtone"];
const COMMIT: AdminRequest = { case: "commitEditSettings", value: true };

export class RemoteRound {
  readonly #touched = new Set<string>();
  /** The passkey under which the transaction is known to be open. */
  #openUnder: Passkey | undefined;
  /** The first unit that was seen to change in the transaction. While it holds, nothing staged has been lost. */
  #witness: string | undefined;

  constructor(
    private readonly node: RemoteNode,
    private readonly round: Round,
    private live: Live,
  ) {}

  async stage(): Promise<void> {
    if (this.round.mode === "transaction") await this.#writeAll();
  }

  async finish(): Promise<void> {
    if (this.round.mode !== "transaction") return this.#writeAll();
    await this.#commit();
    const changed = FIELDS.filter(
      (field) => !sameValue(field.read(this.live.settings), field.read(this.round.expected)),
    );
    this.node.forget([...this.#touched, ...changed.map(({ unit }) => unit)]);
  }

  async discard(): Promise<void> {
    const { admin, cost } = this.node;
    for (let tries = 0; tries < TRIES.restart; tries++) {
      const outcome = await restartWith(admin, { case: "rebootSeconds", value: 1 });
      if (this.#witness ? await this.#isStillStaged() : outcome !== "restarted") continue;
      cost.reboots++;
      return this.node.forget();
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
    const isUnreadable = ({ path }: Field): boolean => this.live.unread.has(path) && this.round.desired.has(path);
    let isBlind = !getterFor(unit) || fieldsOf(unit).some(isUnreadable);
    const canWitness = !isBlind && !SAVED_AT_ONCE.includes(unit);
    const passkeys = new Set<Passkey>();
    let held: unknown;
    for (let tries = 0; tries < TRIES.write; tries++) {
      this.live = await this.node.unit(unit);
      const request = getterFor(unit) ? this.#overlay(unit, isBlind) : isBlind && rehearsed;
      if (!request && tries > 0 && canWitness)
        [this.#witness, this.#openUnder] = [this.#witness ?? unit, admin.passkey];
      if (!request) return;
      const passkey = await this.#open();
      // A unit that has changed and is still out of line takes another write. One that has not, the same again.
      const holds = fieldsOf(unit).map(({ read }) => read(this.live.settings));
      if (!sameValue(holds, held)) cost.writes++;
      held = holds;
      passkeys.add(passkey);
      this.#noteEffects(unit, request);
      if (leavesAir && (await leaveWith(admin, request, passkey))) return;
      if (isBlind) isBlind = !(await admin.deliverUnder(passkey, request, this.#acksAreReadable()));
      else if (!leavesAir) await admin.send(request, passkey, false, tries);
    }
    if (isBlind || passkeys.size === TRIES.write) throw admin.expired();
    throw new FleetError(
      "not-verified",
      `${unit} did not change in ${TRIES.write} writes. The node refuses it, or does not keep it.`,
    );
  }

  #overlay(unit: string, withUnreadable: boolean): AdminRequest | undefined {
    const { settings, build, unread } = this.live;
    const request = overlayWrite(unit, withUnreadable ? this.round.desired : this.#readable(), settings, build.version);
    const lacksKey = unit === "config.security" && unread.has(PRIVATE_KEY) && !has(build.version, "secretsMasked");
    if (!request || !lacksKey) return request;
    throw new FleetError(
      "refused",
      "The node did not give its private key, and a write without it would replace its identity.",
    );
  }

  /** A fresh passkey, under which the transaction, if there is one, is known to be open. */
  async #open(): Promise<Passkey> {
    const { admin } = this.node;
    const passkey = await admin.freshPasskey();
    if (this.round.mode !== "transaction" || passkey === this.#openUnder) return passkey;
    this.#openUnder = await admin.deliver({ case: "beginEditSettings", value: true }, this.#acksAreReadable());
    return this.#openUnder;
  }

  async #commit(): Promise<void> {
    const { admin, cost } = this.node;
    for (let tries = 0; tries < TRIES.restart; tries++) {
      this.node.progress("committing");
      if ((!this.#acksAreReadable() || admin.isLossy) && !this.#leavesAir()) await outwaitPasskey(admin);
      if (!(await this.#isStillStaged())) await this.stage();
      else if (this.#leavesAir()) {
        const passkey = await admin.freshPasskey();
        if (!(await leaveWith(admin, COMMIT, passkey)) && !(await this.#hasMovedWithinReach(passkey))) continue;
        cost.reboots++;
        return;
      } else {
        const outcome = await restartWith(admin, COMMIT);
        if (outcome !== "lost") cost.reboots++;
        if (outcome === "restarted") return;
      }
    }
    throw new FleetError("timeout", `${admin.ends.node} did not commit in ${TRIES.restart} tries.`);
  }

  /** A node that is also linked by UDP or MQTT goes on answering from its new settings, under a new passkey. */
  async #hasMovedWithinReach(passkey: Passkey): Promise<boolean> {
    return this.#witness !== undefined && this.node.admin.passkey !== passkey && this.#isStillStaged();
  }

  async #isStillStaged(): Promise<boolean> {
    const unit = this.#witness;
    if (!unit) return Boolean(await this.node.admin.get(GET_METADATA));
    this.node.forget([unit]);
    const { settings, build } = await this.node.unit(unit);
    if (outOfSync(unit, this.#readable(), settings, build.version).length === 0) return true;
    this.node.forget(this.#touched);
    [this.#witness, this.#openUnder] = [undefined, undefined];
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
