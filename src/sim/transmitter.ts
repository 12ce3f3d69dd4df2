import { airtimeMs, CONTENTION, contentionAt, slotMs } from "../firmware/airtime.ts";
import { PortNum, Role } from "../firmware/protobufs.ts";
import { type AirPacket, type Sightings, TRANSMIT_QUEUE } from "./packets.ts";
import type { Router } from "./router.ts";

interface Entry {
  packet: AirPacket;
  /** How well a relayed packet was heard. Nothing for the radio's own. */
  snr: number | undefined;
  priority: number;
  notBefore: number;
}

const LATE = 0;

/** A radio's transmit queue. It waits a random number of slots, listens, and sends when the channel is free. */
export class Transmitter {
  readonly #queue: Entry[] = [];
  /** Of the wait or the transmission that is under way. */
  #cancel: (() => void) | undefined;

  constructor(private readonly router: Router) {}

  get length(): number {
    return this.#queue.length;
  }

  /** Gives false when the queue is full of packets that matter as much. */
  enqueue(packet: AirPacket, isReadable: boolean, snr?: number): boolean {
    const entry = { packet, snr, priority: priorityOf(packet, isReadable), notBefore: 0 };
    this.#insert(entry);
    if (this.#queue.length > TRANSMIT_QUEUE && this.#queue.pop() === entry) return false;
    if (!this.#cancel) this.#wait(0);
    return true;
  }

  holds(sightings: Sightings): boolean {
    return this.#indexOf(sightings) >= 0;
  }

  /** Takes a packet out of the queue, if it has fewer hops left than `hopLimit`. */
  withdraw(sightings: Sightings, hopLimit = Number.POSITIVE_INFINITY): boolean {
    const index = this.#indexOf(sightings);
    if (index < 0 || (this.#queue[index] as Entry).packet.hopLimit >= hopLimit) return false;
    this.#queue.splice(index, 1);
    return true;
  }

  /** Lets every other relay go first. */
  postpone(sightings: Sightings): void {
    const entry = this.#queue[this.#indexOf(sightings)];
    if (!entry || entry.priority === LATE) return;
    const { clock, tuner } = this.router.radio;
    const slots = 2 * CONTENTION.most + 2 ** contentionFor(entry.snr ?? 0);
    this.withdraw(sightings);
    this.#insert({ ...entry, priority: LATE, notBefore: clock.now() + slots * slotMs(tuner.tuning.modem) });
  }

  stop(): void {
    this.#cancel?.();
    this.#queue.length = 0;
  }

  #indexOf(sightings: Sightings): number {
    const queue = this.#queue;
    for (let index = 0; index < queue.length; index++) {
      if (queue[index]?.packet.content.sightings === sightings) return index;
    }
    return -1;
  }

  #insert(entry: Entry): void {
    let index = this.#queue.length;
    while (index > 0 && (this.#queue[index - 1] as Entry).priority < entry.priority) index--;
    this.#queue.splice(index, 0, entry);
  }

  /** Routers go first. Of the other relays, the one that heard the packet worst is likely the farthest, and goes next. */
  #wait(busyMs: number): void {
    const { radio, channelUse } = this.router;
    const { air } = radio.station;
    const entry = this.#queue[0];
    this.#cancel = undefined;
    if (!entry) return;
    const pick = (slots: number): number => Math.floor(air.random() * slots);
    const slots =
      entry.snr === undefined || entry.priority === LATE
        ? pick(2 ** contentionAt(channelUse.percent()))
        : radio.device.ram.config.device.role === Role.ROUTER
          ? pick(2 * contentionFor(entry.snr))
          : 2 * CONTENTION.most + pick(2 ** contentionFor(entry.snr));
    this.#cancel = air.after(busyMs + slots * slotMs(radio.tuner.tuning.modem), this.#attempt);
  }

  readonly #next = (): void => this.#wait(0);

  readonly #attempt = (): void => {
    const { radio, channelUse, ownUse } = this.router;
    const { station } = radio;
    const entry = this.#queue[0];
    const busyMs = Math.max(station.busyUntil, entry?.notBefore ?? 0) - radio.clock.now();
    if (!entry || busyMs > 0) {
      this.#wait(busyMs);
      return;
    }
    this.#queue.shift();
    if (!this.router.mayTransmit) {
      this.#next();
      return;
    }
    const ms = airtimeMs(radio.tuner.tuning.modem, entry.packet.content.bytes);
    channelUse.add(ms);
    ownUse.add(ms);
    this.#cancel = station.air.carry(station, entry.packet, ms, this.#next);
    // A watcher may have cut the power.
    if (!this.router.isRunning) this.stop();
  };
}

function contentionFor(snr: number): number {
  return contentionAt(Math.max(0, ((snr + 20) * 100) / 30));
}

function priorityOf({ content: { data }, wantAck }: AirPacket, isReadable: boolean): number {
  if (isReadable && data.portnum === PortNum.ROUTING_APP) return 5;
  if (isReadable && (data.portnum === PortNum.TEXT_MESSAGE_APP || data.portnum === PortNum.ADMIN_APP)) return 4;
  if (isReadable && data.requestId) return 3;
  return wantAck ? 2 : 1;
}
