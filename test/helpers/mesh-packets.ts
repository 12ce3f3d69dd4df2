// Packets as a radio hands them to its client, for when a virtual mesh is too slow or too well-behaved.
import { create, toBinary } from "@bufbuild/protobuf";
import { BROADCAST } from "../../src/firmware/node-id.ts";
import {
  MeshPacketSchema,
  PortNum,
  PositionSchema,
  TelemetrySchema,
  UserSchema,
} from "../../src/firmware/protobufs.ts";

export const FIRST_STRANGER = 0x20000000;

const encode = (schema, value) => toBinary(schema, create(schema, value));
let lastId = 2 ** 31;

/** Payloads, for `packetOf`. */
export const payloads = {
  text: (text) => ({ portnum: PortNum.TEXT_MESSAGE_APP, payload: Buffer.from(text) }),
  user: (user) => ({ portnum: PortNum.NODEINFO_APP, payload: encode(UserSchema, user) }),
  position: (lat, lon) => ({
    portnum: PortNum.POSITION_APP,
    payload: encode(PositionSchema, { latitudeI: Math.round(lat * 1e7), longitudeI: Math.round(lon * 1e7) }),
  }),
  gauges: (value) => ({
    portnum: PortNum.TELEMETRY_APP,
    payload: encode(TelemetrySchema, { variant: { case: "deviceMetrics", value } }),
  }),
};

/** A broadcast from a neighbour, unless `header` says otherwise. */
export function packetOf(from, data, header = {}) {
  const usual = { to: BROADCAST, id: ++lastId, hopStart: 3, hopLimit: 3, rxSnr: 5, rxRssi: -90 };
  return create(MeshPacketSchema, { from, ...usual, ...header, payloadVariant: { case: "decoded", value: data } });
}

export const floodText = (index) =>
  `Report ${index}: all is well at this end, and the weather holds${index % 7 ? "." : " ☀"}`;

/** The `index`-th packet of a busy mesh. Three in ten are texts, of which some go to `self`. */
export function floodPacket(index, nodes, self) {
  const round = Math.floor(index / nodes);
  const node = index % nodes;
  const kind = (round + node) % 10;
  const header = { id: index + 1, hopLimit: 3 - (node % 3), rxSnr: ((index * 7) % 80) / 4 - 12 };
  const from = FIRST_STRANGER + node;
  if (kind < 3)
    return packetOf(
      from,
      payloads.text(floodText(index)),
      kind === 0 && node % 4 === 0 ? { ...header, to: self } : header,
    );
  if (kind === 3)
    return packetOf(from, payloads.user({ longName: `Stranger ${node}`, shortName: `S${node % 1000}` }), header);
  if (kind < 6)
    return packetOf(from, payloads.position(46 + ((node * 37) % 1000) / 2000, 7 + node / (2 * nodes)), header);
  const gauges = {
    batteryLevel: 100 - ((round + node) % 90),
    voltage: 3.9,
    channelUtilization: index % 30,
    airUtilTx: 1,
  };
  return packetOf(from, payloads.gauges(gauges), header);
}
