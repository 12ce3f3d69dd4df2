// What a client of the agent sends and sees, whether it sits at the hub or comes through the bridge.
import { onTestFinished } from "bun:test";
import { once } from "node:events";
import { connect } from "node:net";
import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import { BROADCAST } from "../../src/firmware/node-id.ts";
import {
  AdminMessageSchema,
  FromRadioSchema,
  PortNum,
  RoutingSchema,
  ToRadioSchema,
} from "../../src/firmware/protobufs.ts";
import { createDeframer, frame } from "../../src/link/framing.ts";
import { eventually } from "./agent.ts";

export const packetOf = (portnum, payload, { wantResponse, ...header } = {}) => ({
  to: BROADCAST,
  ...header,
  payloadVariant: { case: "decoded", value: { portnum, payload, wantResponse } },
});

export const textPacket = (text, header) => packetOf(PortNum.TEXT_MESSAGE_APP, Buffer.from(text), header);

export function adminPacket(to, payloadVariant, header) {
  const payload = toBinary(AdminMessageSchema, create(AdminMessageSchema, { payloadVariant }));
  return packetOf(PortNum.ADMIN_APP, payload, { to, wantResponse: true, ...header });
}

/** Ways to send through `send(toRadio)`, and to look through the `frames` that have come. */
export function clientOver(send, frames) {
  const of = (kind) => frames.filter((frame) => frame.case === kind).map(({ value }) => value);
  const dataOn = (port) =>
    of("packet").flatMap(({ payloadVariant: { value } }) => (value.portnum === port ? value : []));
  const say = (kind, value) => send(create(ToRadioSchema, { payloadVariant: { case: kind, value } }));
  return {
    frames,
    of,
    say,
    send: (packet) => say("packet", packet),
    texts: () => dataOn(PortNum.TEXT_MESSAGE_APP).map(({ payload }) => Buffer.from(payload).toString()),
    admin: () => dataOn(PortNum.ADMIN_APP).map(({ payload }) => fromBinary(AdminMessageSchema, payload)),
    /** Routing answers, as `[request id, error]`. */
    answers: () =>
      dataOn(PortNum.ROUTING_APP).map(({ requestId, payload }) => [
        requestId,
        fromBinary(RoutingSchema, payload).variant.value,
      ]),
    config: (key) => of("config").findLast(({ payloadVariant }) => payloadVariant.case === key)?.payloadVariant.value,
  };
}

/** A client of the cache that has shaken hands. */
export async function seatAt({ agent, until }, name = "client") {
  const frames = [];
  const seat = agent.hub.attach({ name, isDirect: false, deliver: ({ frame }) => frames.push(frame), dropped() {} });
  const client = clientOver((message) => void seat.take(message.payloadVariant), frames);
  const shakeHands = async (nonce = 7) => {
    frames.length = 0;
    client.say("wantConfigId", nonce);
    await until(() => client.of("configCompleteId").includes(nonce));
  };
  await shakeHands();
  return { ...client, shakeHands, leave: seat.leave };
}

/** A client of the bridge on a socket of its own. It shakes hands unless `nonce` is null. */
export async function clientOnPort(port, { nonce = 7, ...options } = {}) {
  const socket = connect({ host: "127.0.0.1", port, ...options });
  onTestFinished(() => socket.destroy());
  const [frames, chunks] = [[], []];
  const deframe = createDeframer((bytes) => frames.push(fromBinary(FromRadioSchema, bytes).payloadVariant));
  socket.on("error", () => undefined).on("data", (chunk) => chunks.push(chunk) && deframe(chunk));
  await once(socket, "connect");
  const client = clientOver((message) => socket.write(frame(toBinary(ToRadioSchema, message))), frames);
  const shakeHands = async (nonce = 7) => {
    frames.length = 0;
    client.say("wantConfigId", nonce);
    await eventually(() => client.of("configCompleteId").includes(nonce));
  };
  if (nonce !== null) await shakeHands(nonce);
  return { ...client, shakeHands, socket, bytes: () => Buffer.concat(chunks) };
}
