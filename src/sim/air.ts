import { snrFloor } from "../firmware/airtime.ts";
import { Transport } from "../firmware/protobufs.ts";
import type { Clock } from "../support/clock.ts";
import { VirtualClock } from "../support/virtual-clock.ts";
import type { AirPacket, Sightings, Signal } from "./packets.ts";
import { type Random, seededRandom } from "./random.ts";
import type { VirtualRadio } from "./virtual-radio.ts";

export interface AirOptions {
  clock: Clock;
  /** Decides every loss, delay, packet id and passkey. 1 by default. */
  seed?: number;
  /**
   * `lora` by default. `udp` is how Linux daemons link: no airtime, no tuning, and no implicit acknowledgements.
   * `none` is what a radio outside any mesh sends into.
   */
  medium?: "lora" | "udp" | "none";
  /** Whether two transmissions that overlap at a receiver are both lost there. Off by default. */
  collisions?: boolean;
  /**
   * What radios send unasked. `boot` (the default): their NodeInfo, 30 s after each boot. `periodic`: NodeInfo, position
   * and telemetry at their configured intervals, so there is always a timer. `none`: nothing but answers.
   */
  chatter?: "none" | "boot" | "periodic";
}

export interface Traffic {
  /** Transmissions, with relayed and repeated ones. */
  packets: number;
  airtimeMs: number;
  /** Of `packets`, those sent for others. */
  relayed: number;
  received: number;
  /** Receptions that loss or a collision spoiled. */
  lost: number;
  /** Packets that the duty cycle kept off the air. */
  dutyCycleDrops: number;
}

/** A radio's place on the air. */
export interface Station {
  radio: VirtualRadio;
  air: Air;
  index: number;
  /** To those who hear it. */
  paths: Path[];
  traffic: Traffic;
  /** Until when it senses a carrier. */
  busyUntil: number;
  /** What it receives up to this time is spoiled by a collision. */
  jammedUntil: number;
}

export interface Path extends Signal {
  to: Station;
  loss: number;
}

export type Watcher = (sender: VirtualRadio, packet: AirPacket) => void;

const REMEMBERED_PACKETS = 200;
const UDP_LATENCY_MS = 5;
const OVER_UDP: Signal = { transport: Transport.TRANSPORT_MULTICAST_UDP, snr: 0, rssi: 0 };

export function noTraffic(): Traffic {
  return { packets: 0, airtimeMs: 0, relayed: 0, received: 0, lost: 0, dutyCycleDrops: 0 };
}

/** What lies between radios: it carries each transmission to those who can hear it. */
export class Air {
  readonly clock: Clock;
  readonly medium: NonNullable<AirOptions["medium"]>;
  readonly chatter: NonNullable<AirOptions["chatter"]>;
  readonly random: Random;
  readonly stations: Station[] = [];
  readonly watchers = new Set<Watcher>();
  readonly #collisions: boolean;
  readonly #virtual: VirtualClock | undefined;
  readonly #recent = new Map<number, { from: number; sightings: Sightings }>();

  constructor({ clock, seed = 1, medium = "lora", chatter = "boot", collisions = false }: AirOptions) {
    this.clock = clock;
    this.medium = medium;
    this.chatter = chatter;
    this.random = seededRandom(seed);
    this.#collisions = collisions;
    this.#virtual = clock instanceof VirtualClock ? clock : undefined;
  }

  admit(radio: VirtualRadio): Station {
    const index = this.stations.length;
    const station = { radio, air: this, index, paths: [], traffic: noTraffic(), busyUntil: 0, jammedUntil: -1 };
    this.stations.push(station);
    return station;
  }

  /** A timer for the radios' own affairs. A callback that reaches a client or a test must call `stir`. */
  after(ms: number, callback: () => void): () => void {
    return this.#virtual ? this.#virtual.quietlyAfter(ms, callback) : this.clock.after(ms, callback);
  }

  stir(): void {
    this.#virtual?.stir();
  }

  newPacketId(): number {
    return 1 + Math.floor(this.random() * (2 ** 32 - 1));
  }

  /** Who has seen a packet, if it is recent: so a reused id is a duplicate to them. */
  sightingsOf(from: number, id: number): Sightings {
    const known = this.#recent.get(id);
    if (known?.from === from) return known.sightings;
    const sightings: Sightings = Array(this.stations.length).fill(undefined);
    this.#recent.set(id, { from, sightings });
    if (this.#recent.size > REMEMBERED_PACKETS) this.#recent.delete(this.#recent.keys().next().value ?? id);
    return sightings;
  }

  /** Puts a packet on the air. `onEnd` follows its reception; the function returned cuts it off. */
  carry(sender: Station, packet: AirPacket, airtimeMs: number, onEnd: () => void): () => void {
    const { frequency, tuning } = sender.radio.tuner;
    const floor = snrFloor(tuning.modem);
    const now = this.clock.now();
    const reached: Path[] = [];
    for (const path of sender.paths) {
      const { to } = path;
      if (to.radio.tuner.frequency !== frequency || path.snr < floor || !to.radio.isUp) continue;
      if (this.#collisions && to.busyUntil > now) to.jammedUntil = Math.max(to.busyUntil, now + airtimeMs);
      to.busyUntil = Math.max(to.busyUntil, now + airtimeMs);
      reached.push(path);
    }
    this.#count(sender, packet, airtimeMs);
    const endsAt = now + airtimeMs;
    return this.after(airtimeMs, () => {
      for (const path of reached) {
        const { radio, jammedUntil } = path.to;
        if (!radio.isUp || radio.tuner.frequency !== frequency) continue;
        radio.router.channelUse.add(airtimeMs);
        if (this.#arrives(path, jammedUntil >= endsAt)) radio.router.receive(packet, path, airtimeMs);
      }
      onEnd();
    });
  }

  /** Sends a packet over UDP. */
  multicast(sender: Station, packet: AirPacket): void {
    this.#count(sender, packet, 0);
    this.after(UDP_LATENCY_MS, () => {
      for (const path of sender.paths) {
        const { radio } = path.to;
        const listens = radio.isUp && radio.nodeNumber !== packet.content.from;
        if (listens && this.#arrives(path, false)) radio.router.receive(packet, OVER_UDP, 0);
      }
    });
  }

  #arrives({ loss, to }: Path, isJammed: boolean): boolean {
    const isLost = isJammed || (loss > 0 && this.random() < loss);
    if (isLost) to.traffic.lost++;
    else to.traffic.received++;
    return !isLost;
  }

  #count({ radio, traffic }: Station, packet: AirPacket, airtimeMs: number): void {
    traffic.packets++;
    traffic.airtimeMs += airtimeMs;
    if (packet.content.from !== radio.nodeNumber) traffic.relayed++;
    if (this.watchers.size === 0) return;
    this.stir();
    for (const watcher of this.watchers) watcher(radio, packet);
  }
}
