import { BROADCAST } from "../firmware/node-id.ts";
import { Region, type RoutingError } from "../firmware/protobufs.ts";
import { AdminModule } from "./admin-module.ts";
import { AirMeter } from "./air-meter.ts";
import { ClientApi } from "./client-api.ts";
import { type AirPacket, type Data, MAX_HOPS, type Outgoing, routingData, type Signal } from "./packets.ts";
import { RadioTime } from "./radio-time.ts";
import { receive } from "./receiving.ts";
import { Retries } from "./retries.ts";
import { send } from "./sending.ts";
import { Transmitter } from "./transmitter.ts";
import type { VirtualRadio } from "./virtual-radio.ts";

/** Where a packet goes: by default to everybody on the first channel, with the radio's hop limit and no `want_ack`. */
export type Address = Partial<Pick<Outgoing, "to" | "channel" | "hopLimit" | "wantAck">>;

/** All that a running radio knows of packets and has not saved. A restart makes a new one. */
export class Router {
  readonly admin: AdminModule;
  readonly client: ClientApi;
  readonly transmitter = new Transmitter(this);
  readonly retries = new Retries(this);
  readonly time: RadioTime;
  /** All airtime that it has sensed in the last minute. */
  readonly channelUse: AirMeter;
  /** Its own airtime in the last hour, which the duty cycle limits. */
  readonly ownUse: AirMeter;
  readonly bootedAt: number;
  readonly nodeInfoAskedAt = new Map<number, number>();
  peersSavedAt = Number.NEGATIVE_INFINITY;
  isRunning = true;

  constructor(
    readonly radio: VirtualRadio,
    knowsTime: boolean,
  ) {
    const { clock } = radio;
    this.admin = new AdminModule(radio);
    this.client = new ClientApi(this);
    this.time = new RadioTime(clock, knowsTime);
    this.channelUse = new AirMeter(clock, 10_000, 6);
    this.ownUse = new AirMeter(clock, 60_000, 60);
    this.bootedAt = clock.now();
  }

  get hopLimit(): number {
    return Math.min(this.radio.device.ram.config.lora.hopLimit, MAX_HOPS);
  }

  /** These two settings act as soon as they are written, even inside a transaction. */
  get mayTransmit(): boolean {
    const { region, txEnabled } = this.radio.device.ram.config.lora;
    return txEnabled && region !== Region.UNSET;
  }

  /** Sends a packet that no client has asked for, and gives its id. */
  originate(
    data: Data,
    { to = BROADCAST, channel = 0, hopLimit = this.hopLimit, wantAck = false }: Address = {},
  ): number {
    const id = this.radio.station.air.newPacketId();
    if (this.isRunning) send(this, { to, id, channel, hopLimit, wantAck, data });
    return id;
  }

  receive(packet: AirPacket, signal: Signal, airtimeMs: number): void {
    receive(this, packet, signal, airtimeMs);
  }

  /** Tells the client what became of one of the radio's own packets. */
  report(packet: Pick<Outgoing, "id" | "channel">, error: RoutingError): void {
    this.client.answer(packet, routingData(error));
  }

  stop(): void {
    this.isRunning = false;
    this.transmitter.stop();
    this.retries.stop();
  }
}
