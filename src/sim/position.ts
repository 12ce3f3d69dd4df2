import { create, toBinary } from "@bufbuild/protobuf";
import { tryDecode } from "../firmware/decode.ts";
import { PortNum, type Position, PositionSchema } from "../firmware/protobufs.ts";
import type { Handling } from "./modules.ts";
import { ensurePeer } from "./node-db.ts";
import type { Data, Heard } from "./packets.ts";
import type { Router } from "./router.ts";
import type { VirtualRadio } from "./virtual-radio.ts";

const FULL_PRECISION = 32;

const isPlace = ({ latitudeI, longitudeI }: Position): boolean => Boolean(latitudeI || longitudeI);

function precisionOf({ device }: VirtualRadio, channel: number): number {
  return Math.min(device.ram.channels[channel]?.settings?.moduleSettings?.positionPrecision ?? 0, FULL_PRECISION);
}

export function positionData(position: Position): Data {
  return { portnum: PortNum.POSITION_APP, payload: toBinary(PositionSchema, position) };
}

/** The first channel on which the radio shares its position, or -1. */
export function positionChannel(radio: VirtualRadio): number {
  return radio.tuner.keyring.locks.findIndex((lock, slot) => lock && precisionOf(radio, slot) > 0);
}

function ownPosition({ radio, time }: Router, channel: number): Data | undefined {
  const { location } = radio.device.ram;
  if (!isPlace(location) || precisionOf(radio, channel) === 0) return undefined;
  return positionData({ ...location, time: time.seconds() });
}

/** Broadcasts the radio's position, if it has one and shares it. */
export function sharePosition(router: Router): void {
  const channel = positionChannel(router.radio);
  const data = ownPosition(router, channel);
  if (data) router.originate(data, { channel });
}

/** Moves an outgoing position to the middle of its cell, as coarse as the channel says. Other data passes as it is. */
export function withPrecision(radio: VirtualRadio, data: Data, channel: number): Data {
  const position = data.portnum === PortNum.POSITION_APP && tryDecode(PositionSchema, data.payload);
  if (!position) return data;
  const precisionBits = precisionOf(radio, channel);
  const cell = 2 ** (FULL_PRECISION - precisionBits);
  const blur = (value: number | undefined): number | undefined =>
    value === undefined ? value : Math.floor(value / cell) * cell + Math.floor(cell / 2);
  const blurred =
    precisionBits === 0
      ? create(PositionSchema, { time: position.time })
      : { ...position, precisionBits, latitudeI: blur(position.latitudeI), longitudeI: blur(position.longitudeI) };
  return { ...data, ...positionData(blurred) };
}

export function hearPosition(router: Router, { packet: { content }, channel }: Heard): Handling {
  const position = tryDecode(PositionSchema, content.data.payload);
  if (!position) return { isDiscarded: true };
  if (isPlace(position)) ensurePeer(router.radio, content.from).position = position;
  return content.data.wantResponse ? { reply: ownPosition(router, channel ?? 0) } : {};
}
