// Plays the client's side of a recording to a virtual radio, and collects what both radios said.
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { fromBinary, toBinary, toJson } from "@bufbuild/protobuf";
import { generatePrivateKey } from "../../src/firmware/identity.ts";
import {
  AdminMessageSchema,
  ConfigSchema,
  FromRadioSchema,
  PortNum,
  RoutingError,
  RoutingSchema,
  ToRadioSchema,
} from "../../src/firmware/protobufs.ts";
import { VirtualRadio } from "../../src/sim/virtual-radio.ts";
import { VirtualClock } from "../../src/support/virtual-clock.ts";

const RESTART_TOLERANCE_MS = 400;

export function loadRecording(path) {
  const bytes = readFileSync(path);
  const lines = (path.endsWith(".gz") ? gunzipSync(bytes) : bytes).toString().trim().split("\n");
  return lines
    .map((line) => JSON.parse(line))
    .map((entry) => ({ ...entry, bytes: Buffer.from(entry.hex ?? "", "hex") }));
}

/** The security section in a frame, from the handshake or a getter. */
export function securityIn(bytes) {
  const frame = fromBinary(FromRadioSchema, bytes).payloadVariant;
  const answer = frame.case === "packet" ? adminIn(frame.value)?.payloadVariant : undefined;
  const config =
    frame.case === "config" ? frame.value : answer?.case === "getConfigResponse" ? answer.value : undefined;
  return config?.payloadVariant.case === "security" ? config.payloadVariant.value : undefined;
}

function adminIn({ payloadVariant: { value } }) {
  return value?.portnum === PortNum.ADMIN_APP ? fromBinary(AdminMessageSchema, value.payload) : undefined;
}

// Half-made keys are random, so only their lengths can be compared.
function maskBrokenKeys({ payloadVariant: { case: name, value } }) {
  if (name !== "security" || value.privateKey.length === 32) return;
  value.privateKey = new Uint8Array(value.privateKey.length);
  value.publicKey = new Uint8Array(value.publicKey.length);
}

/** What matters in a frame. Left out: queue levels, file sizes, clocks, packet ids, passkeys, wording and broadcasts. */
export function essenceOf(bytes, sentIds) {
  const message = fromBinary(FromRadioSchema, bytes);
  const { case: kind, value } = message.payloadVariant;
  if (kind === "fileInfo") return undefined;
  if (kind === "queueStatus") return value.res ? { queueError: value.res, id: value.meshPacketId } : undefined;
  if (kind === "clientNotification") return { notification: value.level };
  if (kind === "nodeInfo") {
    Object.assign(value, { lastHeard: 0, deviceMetrics: undefined });
    if (value.position) Object.assign(value.position, { time: 0, locationSource: 0 });
  }
  if (kind === "config") {
    maskBrokenKeys(value);
    // In bytes as well, so that fields unknown to our protobufs are compared.
    return { ...toJson(FromRadioSchema, message), hex: Buffer.from(toBinary(ConfigSchema, value)).toString("hex") };
  }
  if (kind !== "packet") return toJson(FromRadioSchema, message);

  const data = value.payloadVariant.value;
  if (!data?.requestId) return undefined;
  const answers = sentIds.has(data.requestId) ? data.requestId : "an id that the radio chose";
  if (data.portnum === PortNum.ROUTING_APP) {
    return { answers, routing: RoutingError[fromBinary(RoutingSchema, data.payload).variant.value] };
  }
  const admin = adminIn(value);
  if (!admin) return undefined;
  if (admin.payloadVariant.case === "getConfigResponse") maskBrokenKeys(admin.payloadVariant.value);
  admin.sessionPasskey = new Uint8Array(admin.sessionPasskey.length);
  return { answers, admin: toJson(AdminMessageSchema, admin) };
}

/** Replays one node of a recording. `recorded` and `simulated` are equal when the virtual radio is faithful. */
export async function replay(entries, { simulatedModem }) {
  const clock = new VirtualClock();
  const [recorded, simulated, sentIds] = [[], [], new Set()];
  const privateKeys = entries.map(({ dir, bytes }) => (dir === "from" ? securityIn(bytes)?.privateKey : undefined));
  let cursor = 0;
  // The virtual radio "generates" the next key that the real one did, so that written-back keys fit both.
  const newPrivateKey = () => {
    const isNew = (key, index) =>
      key?.length === 32 && privateKeys.findIndex((old) => Bun.deepEquals(old, key)) === index;
    return privateKeys.find((key, index) => index > cursor && isNew(key, index)) ?? generatePrivateKey();
  };
  const myInfo = entries.map(({ dir, bytes }) => dir === "from" && essenceOf(bytes, sentIds)?.myInfo).find(Boolean);
  const radio = new VirtualRadio({ clock, simulatedModem, newPrivateKey, nodeNumber: myInfo?.myNodeNum });
  const clients = new Map();
  let lag = 0;
  // The real client waited for each answer, so this one does too, and the rest of the recording moves back.
  const catchUp = async (limitMs, isBehind) => {
    for (let waited = 0; isBehind() && waited < limitMs; waited += 5, lag += 5) await clock.advance(5);
  };

  for (const [index, { t, dir, bytes, json, conn }] of entries.entries()) {
    if (dir === "from") {
      const essence = essenceOf(bytes, sentIds);
      if (essence) recorded.push(essence);
      continue;
    }
    await clock.advance(t + lag - clock.now());
    await catchUp(RESTART_TOLERANCE_MS, () => simulated.length < recorded.length);
    cursor = index;
    const client = clients.get(conn);
    if (dir === "to") {
      const sent = fromBinary(ToRadioSchema, bytes).payloadVariant;
      if (sent.case === "packet") sentIds.add(sent.value.id);
      radio.receive(client, bytes);
    } else if (json.event === "connect") {
      await catchUp(RESTART_TOLERANCE_MS, () => !radio.isUp);
      const deliver = (frame) => simulated.push(...[essenceOf(frame, sentIds)].filter(Boolean));
      const fresh = { deliver, dropped: () => Object.assign(fresh, { droppedAt: clock.now() }) };
      clients.set(conn, fresh);
      radio.port.attach(fresh);
    } else if (json.event === "close" && json.by === "node") {
      await catchUp(RESTART_TOLERANCE_MS, () => client.droppedAt === undefined);
      recorded.push({ closedOnTime: true });
      simulated.push({ closedOnTime: clock.now() - client.droppedAt <= RESTART_TOLERANCE_MS });
    } else if (json.event === "close") {
      if (radio.port.client === client) radio.port.drop();
    } else if (json.cause === "power-cycle") radio.powerCycle();
  }
  const events = (name) => entries.filter(({ json }) => json?.event === name).length;
  recorded.push({ reboots: events("reboot"), crashes: events("exit") });
  simulated.push({ reboots: radio.stats.reboots, crashes: radio.stats.crashes });
  return { recorded, simulated };
}
