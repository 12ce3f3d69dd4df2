import { PortNum } from "../../firmware/protobufs.ts";
import { type Frame, newPacketId } from "../../radio/session.ts";
import { dataOf, type Parcel, parcelOf } from "./parcel.ts";

const MAX_EACH = 256;
/** The radio ignores a packet that has the id of one of so many before it. */
const RADIO_MEMORY = 20;

/** The id of the packet that a frame answers, or 0. A text is for everybody, whatever it claims to answer. */
export function answeredIdOf(frame: Frame): number {
  if (frame.case === "queueStatus") return frame.value.meshPacketId;
  if (frame.case === "clientNotification") return frame.value.replyId ?? 0;
  const data = frame.case === "packet" ? dataOf(frame.value) : undefined;
  return data && data.portnum !== PortNum.TEXT_MESSAGE_APP ? data.requestId : 0;
}

/** Who sent which packet, so that its answers find them. */
export class Routes<Sender> {
  /** By the id that the radio saw, which is the sender's own unless that was taken. */
  readonly #routes = new Map<number, { sender: Sender; id: number }>();
  readonly #ids = new Map<Sender, Map<number, number>>();
  #recent: number[] = [];

  /** The id to send a packet under, or nothing when it repeats one of its sender's last. */
  open(sender: Sender, id: number): number | undefined {
    const ids = this.#ids.get(sender) ?? new Map<number, number>();
    if ([...ids.keys()].slice(-RADIO_MEMORY).includes(id)) return undefined;
    const wireId = id === 0 || this.#routes.has(id) || this.#recent.includes(id) ? newPacketId() : id;
    const oldest = ids.has(id) ? id : ids.size >= MAX_EACH ? ids.keys().next().value : undefined;
    if (oldest !== undefined) this.close(sender, oldest);
    this.#ids.set(sender, ids.set(id || wireId, wireId));
    this.#routes.set(wireId, { sender, id: id || wireId });
    this.#recent = [...this.#recent, wireId].slice(-RADIO_MEMORY);
    return wireId;
  }

  /** Who asked for this frame, and the frame with the id that they know. */
  find(parcel: Parcel): { sender: Sender; parcel: Parcel } | undefined {
    const wireId = answeredIdOf(parcel.frame);
    const route = this.#routes.get(wireId);
    return route && { sender: route.sender, parcel: route.id === wireId ? parcel : answering(route.id, parcel) };
  }

  close(sender: Sender, id: number): void {
    this.#routes.delete(this.#ids.get(sender)?.get(id) ?? 0);
    this.#ids.get(sender)?.delete(id);
  }

  forget(sender: Sender): void {
    for (const wireId of this.#ids.get(sender)?.values() ?? []) this.#routes.delete(wireId);
    this.#ids.delete(sender);
  }
}

function answering(id: number, parcel: Parcel): Parcel {
  const { frame } = parcel;
  if (frame.case === "queueStatus") return parcelOf({ ...frame, value: { ...frame.value, meshPacketId: id } });
  if (frame.case === "clientNotification") return parcelOf({ ...frame, value: { ...frame.value, replyId: id } });
  const data = frame.case === "packet" && dataOf(frame.value);
  if (!data) return parcel;
  const payloadVariant = { case: "decoded", value: { ...data, requestId: id } } as const;
  return parcelOf({ ...frame, value: { ...frame.value, payloadVariant } });
}
