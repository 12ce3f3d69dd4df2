// What a radio sends when somebody presses its buttons or its sensors report: traffic with no client behind it.
import { create } from "@bufbuild/protobuf";
import { DEGREE } from "../firmware/present.ts";
import { PortNum, PositionSchema } from "../firmware/protobufs.ts";
import { nodeInfoData } from "./node-info.ts";
import { positionChannel, positionData } from "./position.ts";
import type { Address } from "./router.ts";
import { type Metrics, telemetryData } from "./telemetry.ts";
import type { VirtualRadio } from "./virtual-radio.ts";

export interface TextOptions extends Omit<Address, "to"> {
  /** For a direct message, whose sender must hold the receiver's key. */
  to?: VirtualRadio | number;
  /** The id of the message that this one answers or reacts to. */
  replyId?: number;
  /** Makes the text a reaction. */
  emoji?: boolean;
}

/** Sends a text, free of the limit on how often a client may. Gives the packet's id, as all of these do. */
export function say(radio: VirtualRadio, text: string, { to, replyId, emoji, ...address }: TextOptions = {}): number {
  const data = { portnum: PortNum.TEXT_MESSAGE_APP, payload: Buffer.from(text), replyId, emoji: emoji ? 1 : 0 };
  return radio.router.originate(data, { ...address, to: typeof to === "object" ? to.nodeNumber : to });
}

/** Sends the radio's names and key now, however lately it did. */
export function sayNodeInfo(radio: VirtualRadio, address?: Address): number {
  return radio.router.originate(nodeInfoData(radio), address);
}

/** Moves the radio, as its GPS would, and sends the position with the precision of the channel. */
export function sayPosition(
  radio: VirtualRadio,
  { lat, lon, alt }: { lat: number; lon: number; alt?: number },
  address?: Address,
): number {
  const { router, device } = radio;
  const [latitudeI, longitudeI] = [Math.round(lat * DEGREE), Math.round(lon * DEGREE)];
  device.ram.location = create(PositionSchema, { latitudeI, longitudeI, altitude: alt, time: router.time.seconds() });
  const channel = Math.max(0, positionChannel(radio));
  return router.originate(positionData(device.ram.location), { channel, ...address });
}

/** Sends the radio's battery and channel figures, or the given ones. */
export function sayTelemetry(radio: VirtualRadio, metrics?: Metrics, address?: Address): number {
  return radio.router.originate(telemetryData(radio.router, metrics), address);
}
