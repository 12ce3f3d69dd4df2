import { tryDecode } from "../../firmware/decode.ts";
import { DEGREE } from "../../firmware/present.ts";
import {
  type Data,
  type DeviceMetrics,
  type MeshPacket,
  PortNum,
  type Position,
  PositionSchema,
  TelemetrySchema,
  type User,
  UserSchema,
} from "../../firmware/protobufs.ts";
import { DAY } from "../../firmware/roles.ts";
import type { Gauges, Place } from "./records.ts";

/** A packet, with what fleet can read in it. */
export interface Heard {
  packet: MeshPacket;
  /** Nothing when the radio has no key for it. */
  data: Data | undefined;
  /** The port's name, `PORT_N` for one without, or `ENCRYPTED`. */
  app: string;
  time: number;
  snr: number | null;
  rssi: number | null;
  hops: number | null;
  /** For the ports that carry text: messages, alerts, detection sensors and range tests. */
  text?: string;
  user?: User;
  position?: Place;
  gauges?: Gauges & { uptimeSeconds: number | null };
}

const TEXT_PORTS = new Set([
  PortNum.TEXT_MESSAGE_APP,
  PortNum.ALERT_APP,
  PortNum.DETECTION_SENSOR_APP,
  PortNum.RANGE_TEST_APP,
]);
const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });

/** Reads a packet that came at `now`. A payload that makes no sense is passed over. */
export function decodePacket(packet: MeshPacket, now: number): Heard {
  const { payloadVariant, rxTime, rxSnr, rxRssi, hopStart, hopLimit, viaMqtt } = packet;
  const data = payloadVariant.case === "decoded" ? payloadVariant.value : undefined;
  const wasOnAir = !viaMqtt && (rxSnr !== 0 || rxRssi !== 0);
  // Firmware that sets the bit field also sets hop_start, so its 0 is meant.
  const knowsHops = hopStart >= hopLimit && (hopStart > 0 || data?.bitfield !== undefined);
  const heard: Heard = {
    packet,
    data,
    app: data ? appOf(data.portnum) : "ENCRYPTED",
    // The radio keeps packets while no client is there, but its clock may be unset or wrong.
    time: rxTime <= now && rxTime > now - DAY ? rxTime : now,
    snr: wasOnAir ? rounded(rxSnr) : null,
    rssi: wasOnAir ? rxRssi : null,
    hops: knowsHops && !viaMqtt ? hopStart - hopLimit : null,
  };
  if (!data) return heard;
  const { portnum, payload } = data;
  if (TEXT_PORTS.has(portnum)) heard.text = textOf(payload);
  else if (portnum === PortNum.NODEINFO_APP) heard.user = tryDecode(UserSchema, payload);
  else if (portnum === PortNum.POSITION_APP) heard.position = placeOf(tryDecode(PositionSchema, payload), heard.time);
  else if (portnum === PortNum.TELEMETRY_APP) {
    const variant = tryDecode(TelemetrySchema, payload)?.variant;
    if (variant?.case === "deviceMetrics") heard.gauges = gaugesOf(variant.value);
  }
  return heard;
}

export function appOf(portnum: number): string {
  return PortNum[portnum] ?? (portnum > 0 && portnum <= PortNum.MAX ? `PORT_${portnum}` : "UNKNOWN_APP");
}

/** A payload as text. SQLite's string functions stop at a NUL, which some senders append. */
export function textOf(payload: Uint8Array): string {
  return utf8.decode(payload).replaceAll("\0", "");
}

/** Nothing for a radio with no fix, which sends zeros. */
export function placeOf(position: Position | undefined, time: number | null): Place | undefined {
  if (!position || (!position.latitudeI && !position.longitudeI)) return undefined;
  const [latitude, longitude] = [(position.latitudeI ?? 0) / DEGREE, (position.longitudeI ?? 0) / DEGREE];
  if (Math.abs(latitude) > 90 || Math.abs(longitude) > 180) return undefined;
  return {
    latitude,
    longitude,
    altitude: position.altitude ?? null,
    precisionBits: position.precisionBits || null,
    time,
  };
}

export function gaugesOf(metrics: DeviceMetrics): NonNullable<Heard["gauges"]> {
  return {
    batteryLevel: metrics.batteryLevel ?? null,
    voltage: rounded(metrics.voltage, 1000),
    channelUtilization: rounded(metrics.channelUtilization),
    airUtilTx: rounded(metrics.airUtilTx),
    uptimeSeconds: metrics.uptimeSeconds ?? null,
  };
}

/** A float without its binary noise, or null for what is no number. */
export function rounded(value: number | undefined, steps = 100): number | null {
  return value !== undefined && Number.isFinite(value) ? Math.round(value * steps) / steps : null;
}
