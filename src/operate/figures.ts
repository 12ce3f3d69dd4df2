// A radio's battery, airtime and clock, which no admin request gives: they come as telemetry.
import { create, toBinary } from "@bufbuild/protobuf";
import type { RemoteAccess } from "../apply/remote.ts";
import { transitMs, USUAL_ANSWER_BYTES } from "../firmware/air.ts";
import { tryDecode } from "../firmware/decode.ts";
import { type DeviceMetrics, PortNum, TelemetrySchema } from "../firmware/protobufs.ts";
import { tuningOf } from "../firmware/tuning.ts";
import { MAX_HOPS } from "../firmware/usable.ts";
import type { Connection } from "../radio/connect.ts";
import { type Frame, newPacketId, type Session } from "../radio/session.ts";
import { sleep } from "../support/clock.ts";

export interface Figures {
  /** Null on external power. */
  batteryPercent: number | null;
  isOnMains: boolean;
  volts: number | null;
  channelUsePercent: number | null;
  airtimePercent: number | null;
  uptimeSeconds: number | null;
  /** The radio's clock, in ISO 8601. Null when it has not been set, or was not asked for. */
  time: string | null;
  /** False for what another radio last heard from the node, at a time that is not known. */
  isFresh: boolean;
}

/** A radio drops a client's telemetry within 10 s of its last, without a word. */
const GAP_MS = 10_200;
const HANDLING_MS = 2000;
/** A clock that was never set counts from 1970. */
const EARLIEST_TIME = Date.UTC(2020, 0) / 1000;
const lastAskedAt = new WeakMap<Session, number>();

export function figuresOf(metrics: DeviceMetrics | undefined, isFresh: boolean, seconds = 0): Figures | null {
  if (!metrics) return null;
  const { batteryLevel, voltage, channelUtilization, airUtilTx, uptimeSeconds } = metrics;
  const isOnMains = (batteryLevel ?? 0) > 100;
  const rounded = (value?: number): number | null => (Number.isFinite(value) ? Number(value?.toFixed(2)) : null);
  return {
    batteryPercent: isOnMains ? null : (batteryLevel ?? null),
    isOnMains,
    volts: (voltage ?? 0) > 0 ? rounded(voltage) : null,
    channelUsePercent: rounded(channelUtilization),
    airtimePercent: rounded(airUtilTx),
    uptimeSeconds: uptimeSeconds ?? null,
    time: timeOf(seconds),
    isFresh,
  };
}

/** A radio's time stamp in ISO 8601, or null for one from a clock that was not set. */
export function timeOf(seconds: number): string | null {
  return seconds >= EARLIEST_TIME ? new Date(seconds * 1000).toISOString().replace(".000", "") : null;
}

/** Asks the connected radio, or a node that is so many `relays` from it. Gives nothing when there is no answer. */
export async function askFigures(
  { session, live }: Pick<Connection, "session" | "live">,
  to: number,
  { relays = live.settings.config.lora.hopLimit, tries = 2 } = {},
): Promise<Figures | undefined> {
  const { clock } = session.options;
  const { modem } = tuningOf(live.settings, live.build.version);
  const waitMs = HANDLING_MS + (to === live.build.nodeNumber ? 0 : 2 * transitMs(modem, USUAL_ANSWER_BYTES, relays));
  // The node notes the figures in a request as the sender's, so an empty one would erase those.
  const question = create(TelemetrySchema, {
    variant: { case: "deviceMetrics", value: live.self?.deviceMetrics ?? {} },
  });
  const value = { portnum: PortNum.TELEMETRY_APP, payload: toBinary(TelemetrySchema, question), wantResponse: true };
  const channel = live.settings.peers.find(({ num }) => num === to)?.channel;
  const ids = new Set<number>();
  const pick = (frame: Frame): Figures | undefined => {
    if (frame.case !== "packet" || frame.value.payloadVariant.case !== "decoded") return undefined;
    const { portnum, payload, requestId } = frame.value.payloadVariant.value;
    const isAnswer = portnum === PortNum.TELEMETRY_APP && ids.has(requestId) && frame.value.from === to;
    const { variant, time } = (isAnswer && tryDecode(TelemetrySchema, payload)) || {};
    return (variant?.case === "deviceMetrics" && figuresOf(variant.value, true, time)) || undefined;
  };
  while (ids.size < tries) {
    const pauseMs = (lastAskedAt.get(session) ?? -Infinity) + GAP_MS - clock.now();
    if (pauseMs > 0) await sleep(clock, pauseMs);
    lastAskedAt.set(session, clock.now());
    const id = newPacketId();
    ids.add(id);
    const header = { to, id, channel, hopLimit: Math.min(MAX_HOPS, relays + 1) };
    const packet = { ...header, payloadVariant: { case: "decoded" as const, value } };
    const figures = await session.exchange({ case: "packet", value: packet }, pick, waitMs);
    if (figures) return figures;
  }
  return undefined;
}

/** The figures of a node over the air: its own answer, or else what its gateway last heard. */
export async function figuresOverTheAir({ admin }: RemoteAccess, tries = 2): Promise<Figures | null> {
  await admin.line.makeRoom(2 * tries);
  const gateway = await admin.line.connection();
  const answer = await askFigures(gateway, admin.nodeNumber, { relays: admin.relays, tries });
  const peer = gateway.live.settings.peers.find(({ num }) => num === admin.nodeNumber);
  return answer ?? figuresOf(peer?.deviceMetrics, false);
}
