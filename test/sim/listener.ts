// A bare client of one virtual radio, so that the simulator's tests do not lean on the code that it judges.
import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import { BROADCAST } from "../../src/firmware/node-id.ts";
import {
  AdminMessageSchema,
  FromRadioSchema,
  PortNum,
  RoutingError,
  RoutingSchema,
  ToRadioSchema,
} from "../../src/firmware/protobufs.ts";
import { VirtualMesh } from "../../src/sim/virtual-mesh.ts";
import { VirtualClock } from "../../src/support/virtual-clock.ts";

export const START_MS = Date.UTC(2026, 0, 1);
export const MINUTE = 60_000;

let lastId = 1000;

/** Radios in a row that know each other, all administered by the first. `setups` are for `mesh.add`. */
export function row(setups, options = {}) {
  const clock = new VirtualClock(START_MS);
  const mesh = new VirtualMesh({ clock, chatter: "none", ...options });
  for (const setup of setups) mesh.add({ admins: mesh.radios.slice(0, 1), ...setup });
  mesh.chain(mesh.radios);
  if (options.strangers !== true) mesh.introduce();
  return { clock, mesh, radios: mesh.radios };
}

export const withChannel = (slot, settings) => (all) => {
  Object.assign(all.channels[slot], { role: slot === 0 ? 1 : 2 });
  Object.assign(all.channels[slot].settings, settings);
};

export function listen(radio, via = "network") {
  const frames = [];
  const client = {
    via,
    deliver: (bytes) => frames.push(fromBinary(FromRadioSchema, bytes).payloadVariant),
    dropped: () => Object.assign(listener, { wasDropped: true }),
  };
  const tell = (payloadVariant) =>
    radio.receive(client, toBinary(ToRadioSchema, create(ToRadioSchema, { payloadVariant })));
  const all = (kind) => frames.filter((frame) => frame.case === kind).map(({ value }) => value);
  const packets = (port) =>
    all("packet")
      .map((packet) => ({ ...packet, data: packet.payloadVariant.value }))
      .filter(({ data }) => port === undefined || data.portnum === port);

  const send = (to, value, header = {}) => {
    const packet = { to: to?.nodeNumber ?? BROADCAST, id: ++lastId, hopLimit: 3, ...header };
    tell({ case: "packet", value: { ...packet, payloadVariant: { case: "decoded", value } } });
    return packet.id;
  };
  const answersTo = (id) => packets().filter(({ data }) => data.requestId === id);
  /** As `own NONE` for a word from the client's own radio, and `NONE` or the kind of answer for one from another. */
  const verdicts = (id) =>
    answersTo(id).map(({ from, data }) => {
      const word =
        data.portnum === PortNum.ROUTING_APP
          ? RoutingError[fromBinary(RoutingSchema, data.payload).variant.value]
          : PortNum[data.portnum];
      return from === radio.nodeNumber ? `own ${word}` : word;
    });

  const passkeys = new Map();
  const admin = async (to, payloadVariant, { waitMs = 40_000, wantResponse = true, ...header } = {}) => {
    const message = create(AdminMessageSchema, { payloadVariant, sessionPasskey: passkeys.get(to) });
    const data = { portnum: PortNum.ADMIN_APP, payload: toBinary(AdminMessageSchema, message), wantResponse };
    const id = send(to, data, { wantAck: to !== radio, pkiEncrypted: to !== radio, ...header });
    await radio.clock.advance(waitMs);
    const reply = answersTo(id).find((packet) => packet.data.portnum === PortNum.ADMIN_APP);
    const answer = reply && fromBinary(AdminMessageSchema, reply.data.payload);
    if (answer) passkeys.set(to, answer.sessionPasskey);
    return { id, verdicts: verdicts(id), value: answer?.payloadVariant.value };
  };
  const text = (to, words, header) =>
    send(to, { portnum: PortNum.TEXT_MESSAGE_APP, payload: Buffer.from(words) }, header);
  const texts = () => packets(PortNum.TEXT_MESSAGE_APP).map(({ data }) => Buffer.from(data.payload).toString());

  const listener = { wasDropped: false, tell, all, packets, send, verdicts, admin, text, texts };
  radio.port.attach(client);
  tell({ case: "wantConfigId", value: 1 });
  return listener;
}
