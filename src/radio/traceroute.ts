import { transitMs, USUAL_ANSWER_BYTES } from "../firmware/air.ts";
import { RELIABLE_TRANSMISSIONS, retransmissionMs } from "../firmware/airtime.ts";
import { tryDecode } from "../firmware/decode.ts";
import { BROADCAST } from "../firmware/node-id.ts";
import { PortNum, RouteDiscoverySchema, RoutingError, RoutingSchema } from "../firmware/protobufs.ts";
import { tuningOf } from "../firmware/tuning.ts";
import { sleep } from "../support/clock.ts";
import type { Connection } from "./connect.ts";
import { type Frame, newPacketId, type Session } from "./session.ts";

/** One transmission on the way. A relay that could not read the packet is null, and so is the SNR that it heard. */
export interface Hop {
  from: number | null;
  to: number | null;
  snr: number | null;
}

export interface Route {
  towards: Hop[];
  back: Hop[];
}

export interface TraceOptions {
  /** By default the radio's own, or more for a node that was last heard farther away. */
  hopLimit?: number;
  /** By default the slot on which the node was last heard. */
  channel?: number;
  tries?: number;
}

/** A radio drops a client's traceroute within 30 s of its last. */
const GAP_MS = 30_500;
const UNKNOWN_SNR = -128;
const lastSentAt = new WeakMap<Session, number>();

/** The way to a node and back. Without one, the radio's last error, or `NO_RESPONSE` for silence. */
export async function traceRoute(
  { session, live }: Pick<Connection, "session" | "live">,
  to: number,
  options: TraceOptions = {},
): Promise<Route | RoutingError> {
  const { clock } = session.options;
  const peer = live.settings.peers.find(({ num }) => num === to);
  const {
    hopLimit = Math.max(live.settings.config.lora.hopLimit, peer?.hopsAway ?? 0),
    channel = peer?.channel ?? 0,
    tries = 1,
  } = options;
  const { modem } = tuningOf(live.settings, live.build.version);
  const waitMs =
    RELIABLE_TRANSMISSIONS * retransmissionMs(modem, USUAL_ANSWER_BYTES) +
    2 * transitMs(modem, USUAL_ANSWER_BYTES, hopLimit);
  const payloadVariant = { case: "decoded", value: { portnum: PortNum.TRACEROUTE_APP, wantResponse: true } } as const;

  let error = RoutingError.NO_RESPONSE;
  for (let attempt = 0, spare = 1; attempt < tries; attempt++) {
    const pauseMs = (lastSentAt.get(session) ?? -Infinity) + GAP_MS - clock.now();
    if (pauseMs > 0) await sleep(clock, pauseMs);
    lastSentAt.set(session, clock.now());
    const id = newPacketId();
    const packet = { to, id, hopLimit, channel, wantAck: true, payloadVariant };
    const pick = (frame: Frame): Route | RoutingError | undefined => outcomeIn(frame, id, live.build.nodeNumber, to);
    const outcome = await session.exchange({ case: "packet", value: packet }, pick, waitMs);
    if (typeof outcome === "object") return outcome;
    // An earlier client's traceroute counts against us, which is no fault of the node.
    if (outcome === RoutingError.RATE_LIMIT_EXCEEDED && spare-- > 0) attempt--;
    else error = outcome ?? error;
  }
  return error;
}

function outcomeIn(frame: Frame, id: number, self: number, to: number): Route | RoutingError | undefined {
  if (frame.case === "clientNotification" && frame.value.replyId === id) return RoutingError.RATE_LIMIT_EXCEEDED;
  if (frame.case !== "packet" || frame.value.payloadVariant.case !== "decoded") return undefined;
  const { portnum, payload, requestId } = frame.value.payloadVariant.value;
  if (requestId !== id) return undefined;
  if (portnum === PortNum.ROUTING_APP) {
    const routing = tryDecode(RoutingSchema, payload)?.variant;
    return routing?.case === "errorReason" && routing.value !== RoutingError.NONE ? routing.value : undefined;
  }
  const trace =
    portnum === PortNum.TRACEROUTE_APP && frame.value.from === to && tryDecode(RouteDiscoverySchema, payload);
  if (!trace) return undefined;
  return {
    towards: hopsOf([self, ...trace.route, to], trace.snrTowards),
    back: hopsOf([to, ...trace.routeBack, self], trace.snrBack),
  };
}

function hopsOf(nodes: readonly number[], quarterDecibels: readonly number[]): Hop[] {
  const known = nodes.map((node) => (node === BROADCAST ? null : node));
  return known.slice(1).map((to, index) => {
    const snr = quarterDecibels[index] ?? UNKNOWN_SNR;
    return { from: known[index] ?? null, to, snr: snr === UNKNOWN_SNR ? null : snr / 4 };
  });
}
