// The two checks that are made with texts. Those are real ones, which people on the channel see: nothing else proves as much.
import { transitMs, USUAL_ANSWER_BYTES } from "../../firmware/air.ts";
import { RELIABLE_TRANSMISSIONS, retransmissionMs } from "../../firmware/airtime.ts";
import { isPublicKnowledge } from "../../firmware/channel-keys.ts";
import { tryDecode } from "../../firmware/decode.ts";
import type { Live } from "../../firmware/live.ts";
import { BROADCAST } from "../../firmware/node-id.ts";
import { ChannelRole, PortNum, RoutingError, RoutingSchema } from "../../firmware/protobufs.ts";
import { tuningOf } from "../../firmware/tuning.ts";
import { sameValue } from "../../firmware/values.ts";
import type { Connection } from "../../radio/connect.ts";
import { type Frame, newPacketId, type Outgoing } from "../../radio/session.ts";
import { sleep } from "../../support/clock.ts";

/** A radio drops a client's text within 2 s of its last. */
const GAP_MS = 2200;

export interface Hearing {
  snr: number;
  relays: number;
}

/** Sends a direct text. Gives `NONE` only for the addressee's own acknowledgement. */
export async function sendDirect(from: Connection, to: number): Promise<RoutingError> {
  const { id, message } = await textFrom(from, to, 0);
  const pick = (frame: Frame): RoutingError | undefined => {
    const answer = answerIn(frame, id);
    return answer && (answer.from === to || answer.error !== RoutingError.NONE) ? answer.error : undefined;
  };
  return (await from.session.exchange(message, pick, patienceOf(from.live))) ?? RoutingError.NO_RESPONSE;
}

/** Broadcasts a text. Gives how each listener heard it, or with no listeners whether a relay was heard to repeat it. */
export async function broadcast(
  from: Connection,
  listeners: readonly Connection[],
): Promise<{ heard: (Hearing | undefined)[]; outcome?: RoutingError }> {
  const { id, message } = await textFrom(from, BROADCAST, quietestSlot(from.live, listeners));
  const patience = patienceOf(from.live);
  if (listeners.length === 0)
    return {
      heard: [],
      outcome: await from.session.exchange(message, (frame) => answerIn(frame, id)?.error, patience),
    };
  const pick = (frame: Frame): Hearing | undefined => {
    if (frame.case !== "packet") return undefined;
    const { from: sender, id: heardId, payloadVariant, rxSnr, hopStart, hopLimit, viaMqtt } = frame.value;
    const isIt = sender === from.live.build.nodeNumber && heardId === id && payloadVariant.case === "decoded";
    return isIt && !viaMqtt ? { snr: rxSnr, relays: Math.max(0, hopStart - hopLimit) } : undefined;
  };
  const hearings = listeners.map(({ session }) => session.exchange(undefined, pick, patience).catch(() => undefined));
  await from.session.send(message);
  return { heard: await Promise.all(hearings) };
}

/** A private channel that all of them have, so that strangers are spared. Failing that, the primary. */
function quietestSlot({ settings }: Live, listeners: readonly Connection[]): number {
  const isShared = ({ name, psk }: { name: string; psk: Uint8Array }): boolean =>
    listeners.every(({ live }) =>
      live.settings.channels.some(
        (other) =>
          other.role !== ChannelRole.DISABLED && other.settings?.name === name && sameValue(other.settings.psk, psk),
      ),
    );
  const isFit = ({ role, settings: own }: Live["settings"]["channels"][number]): boolean =>
    role !== ChannelRole.DISABLED && own !== undefined && !isPublicKnowledge(own.psk) && isShared(own);
  return settings.channels.find(isFit)?.index ?? 0;
}

async function textFrom(
  { session, live }: Connection,
  to: number,
  channel: number,
): Promise<{ id: number; message: Outgoing }> {
  await sleep(session.options.clock, GAP_MS);
  const id = newPacketId();
  const value = { portnum: PortNum.TEXT_MESSAGE_APP, payload: Buffer.from("fleet doctor: a test, no need to answer") };
  const header = { to, id, channel, wantAck: true, hopLimit: live.settings.config.lora.hopLimit };
  return { id, message: { case: "packet", value: { ...header, payloadVariant: { case: "decoded", value } } } };
}

function patienceOf({ settings, build }: Live): number {
  const { modem } = tuningOf(settings, build.version);
  const thereAndBack = 2 * transitMs(modem, USUAL_ANSWER_BYTES, settings.config.lora.hopLimit);
  return RELIABLE_TRANSMISSIONS * retransmissionMs(modem, USUAL_ANSWER_BYTES) + thereAndBack;
}

function answerIn(frame: Frame, id: number): { from: number; error: RoutingError } | undefined {
  if (frame.case !== "packet" || frame.value.payloadVariant.case !== "decoded") return undefined;
  const { portnum, payload, requestId } = frame.value.payloadVariant.value;
  const routing = portnum === PortNum.ROUTING_APP && requestId === id && tryDecode(RoutingSchema, payload)?.variant;
  return routing
    ? { from: frame.value.from, error: routing.case === "errorReason" ? routing.value : RoutingError.NONE }
    : undefined;
}
