import { airtimeBudget, PKI_OVERHEAD_BYTES, transitMs, USUAL_ANSWER_BYTES } from "../firmware/air.ts";
import { airtimeMs } from "../firmware/airtime.ts";
import { fieldOf } from "../firmware/fields.ts";
import { tuningOf } from "../firmware/tuning.ts";
import { countReboots, countWrites, type NodePlan } from "./plan.ts";
import type { NodeReport } from "./report.ts";

/** A begin and a commit, each with its acknowledgement and a read that proves it. */
const PACKETS_PER_TRANSACTION = 8;
/** The write, and a read that confirms it. */
const PACKETS_PER_WRITE = 3;
const RESTART_MS = 20_000;

/** What a plan costs over the air when no packet is lost. Airtime counts each relay on the way, and no others. */
export function estimateCost({ live, rounds, changes }: NodePlan, relays: number): NonNullable<NodeReport["estimate"]> {
  const { modem, band } = tuningOf(live.settings, live.build.version);
  const reboots = countReboots(rounds);
  const unitsToVerify = new Set(changes.flatMap(({ path }) => (live.unread.has(path) ? [] : [fieldOf(path).unit])))
    .size;
  const packets = PACKETS_PER_WRITE * countWrites(rounds) + PACKETS_PER_TRANSACTION * reboots + 2 * unitsToVerify;
  const bytes = (PKI_OVERHEAD_BYTES + USUAL_ANSWER_BYTES) / 2;
  const busyMs = packets * airtimeMs(modem, bytes);
  const { burstMs, share } = airtimeBudget(band.dutyPercent);
  const durationMs =
    Math.max(packets * transitMs(modem, bytes, relays), (busyMs - burstMs) / share) + reboots * RESTART_MS;
  return {
    packets,
    airtimeSeconds: Math.ceil((busyMs * (relays + 1)) / 1000),
    durationSeconds: Math.ceil(durationMs / 1000),
  };
}
