import { transitMs } from "../../firmware/air.ts";
import { airtimeMs, packetBytes, RELIABLE_TRANSMISSIONS, retransmissionMs } from "../../firmware/airtime.ts";
import type { Live } from "../../firmware/live.ts";
import { tuningOf } from "../../firmware/tuning.ts";
import type { Clock } from "../../support/clock.ts";
import type { Gauges, Message } from "../history/records.ts";
import type { Outbox } from "./outbox.ts";

const HOUR_MS = 3_600_000;
/** A radio tells its client its figures every minute. Much older ones say nothing about now. */
const FRESH_MS = 300_000;
/** The firmware stops its own beacons at half of the duty cycle, to leave the rest to people. */
const AUTOMATIC_SHARE = 0.5;
const LEAST_PATIENCE_MS = 60_000;

/** A text's time on the air, and how long its acknowledgement may take over as many hops as the radio allows. */
export function timingOf({ settings, build }: Live, message: Message): { airMs: number; patienceMs: number } {
  const { modem } = tuningOf(settings, build.version);
  const ids = Number(message.replyId !== null) + Number(message.reaction);
  const bytes = packetBytes(Buffer.byteLength(message.text), { pki: message.toId !== "^all", ids });
  const thereAndBack = 2 * transitMs(modem, bytes, settings.config.lora.hopLimit);
  const patienceMs = Math.max(
    LEAST_PATIENCE_MS,
    RELIABLE_TRANSMISSIONS * retransmissionMs(modem, bytes) + thereAndBack,
  );
  return { airMs: airtimeMs(modem, bytes), patienceMs };
}

/** How full the channel is, and how much of the hour the gateway has transmitted. */
export class AirUse {
  #spent: { at: number; ms: number }[] = [];
  #report = { at: Number.NEGATIVE_INFINITY, channelPercent: 0, ownPercent: 0 };

  constructor(private readonly clock: Clock) {}

  /** The radio's own figures, which also count what it relays. */
  report({ channelUtilization, airUtilTx }: Gauges): void {
    this.#report = { at: this.clock.now(), channelPercent: channelUtilization ?? 0, ownPercent: airUtilTx ?? 0 };
  }

  spend(ms: number): void {
    const at = this.clock.now();
    this.#spent = [...this.#spent.filter((entry) => entry.at > at - HOUR_MS), { at, ms }];
  }

  /** Why an automatic text of `airMs` has to wait, if it has to. */
  holding({ settings, build }: Live, busyPercent: number, airMs = 0): Outbox["holding"] {
    const now = this.clock.now();
    const spentSince = (time: number): number =>
      this.#spent.reduce((sum, { at, ms }) => (at >= time ? sum + ms : sum), 0);
    const report = now - this.#report.at < FRESH_MS ? this.#report : undefined;
    const reported = report ? (report.ownPercent / 100) * HOUR_MS + spentSince(report.at) : 0;
    const { dutyPercent } = tuningOf(settings, build.version).band;
    const isLimited = dutyPercent < 100 && !settings.config.lora.overrideDutyCycle;
    const allowance = (dutyPercent / 100) * HOUR_MS * AUTOMATIC_SHARE;
    if (isLimited && Math.max(reported, spentSince(now - HOUR_MS)) + airMs > allowance) return "duty-cycle";
    return report && report.channelPercent > busyPercent ? "busy" : null;
  }
}
