// Plays the clients' side of a recording of several daemons to a virtual mesh, and collects what each client was told.
import { fromBinary, toBinary } from "@bufbuild/protobuf";
import {
  AdminMessageSchema,
  FromRadioSchema,
  PortNum,
  Region,
  RoutingError,
  RoutingSchema,
  ToRadioSchema,
} from "../../src/firmware/protobufs.ts";
import { VirtualMesh } from "../../src/sim/virtual-mesh.ts";
import { VirtualClock } from "../../src/support/virtual-clock.ts";
import { essenceOf } from "./replay.ts";

const UDP_BROADCAST = 1;

const hex = (bytes) => Buffer.from(bytes).toString("hex");
const frameIn = (bytes) => fromBinary(FromRadioSchema, bytes).payloadVariant;

/** A packet's whole header, and what it says. Ids that a radio chose, and what only it sends to its client, are left out. */
function packetEssence(packet, sentIds) {
  const { from, to, hopLimit, hopStart, nextHop, relayNode, wantAck, channel, payloadVariant } = packet;
  const data = payloadVariant.case === "decoded" ? payloadVariant.value : undefined;
  if (data?.portnum === PortNum.TELEMETRY_APP) return undefined;
  const known = (id) => (sentIds.has(id) ? id : undefined);
  return {
    ...{ from, to, id: known(packet.id), answers: known(data?.requestId) },
    ...(from !== to && { hopLimit, hopStart, nextHop, relayNode, wantAck, channel }),
    ...(data ? { port: PortNum[data.portnum] } : { encryptedBytes: payloadVariant.value.length }),
    ...(data && from !== to && { pki: packet.pkiEncrypted, senderKey: hex(packet.publicKey) }),
    ...(data?.portnum === PortNum.ROUTING_APP && {
      routing: RoutingError[fromBinary(RoutingSchema, data.payload).variant.value],
    }),
  };
}

/** What one side of the comparison told each client. */
class Account {
  /** By node: every packet, in order. */
  packets = {};
  /** By node: the handshakes, the getters' answers and the errors in queueStatus. */
  frames = {};
  /** By node and request id: when it was answered, and with which passkey. */
  answers = new Map();

  add(node, bytes, at, sentIds) {
    const { case: kind, value } = frameIn(bytes);
    const essence = essenceOf(bytes, sentIds);
    this.frames[node] ??= [];
    const packet = kind === "packet" && packetEssence(value, sentIds);
    // Radios that start together announce themselves in any order, so each sender has a list of its own.
    const list = packet?.port === "NODEINFO_APP" ? `${node} hears ${packet.from}` : node;
    if (packet) this.packets[list] = [...(this.packets[list] ?? []), packet];
    if (packet?.answers) {
      const admin = packet.port === "ADMIN_APP" && fromBinary(AdminMessageSchema, value.payloadVariant.value.payload);
      this.answers.set(packet.answers, { at, passkey: admin ? admin.sessionPasskey : undefined });
    }
    const isOwnAffair = essence?.queueError && !sentIds.has(essence.id);
    if (essence && !essence.routing && !isOwnAffair) this.frames[node].push(essence);
  }
}

/** `recorded` and `simulated` agree when the virtual mesh is faithful. */
export async function replayMesh(entries) {
  const clock = new VirtualClock();
  const mesh = new VirtualMesh({ clock, medium: "udp" });
  const [recorded, simulated, sentIds] = [new Account(), new Account(), new Set()];
  const nodes = [...new Set(entries.map(({ node }) => node))].sort();
  const configure = ({ config }) => Object.assign(config.network, { enabledProtocols: UDP_BROADCAST });
  const radios = new Map(nodes.map((node) => [node, mesh.add({ region: Region.UNSET, configure })]));
  const clients = new Map();

  // The recorded client wrote with the passkeys of the real radio, so this one uses their virtual counterparts.
  const withOwnPasskey = (bytes) => {
    const message = fromBinary(ToRadioSchema, bytes);
    const { case: kind, value: packet } = message.payloadVariant;
    if (kind !== "packet") return bytes;
    sentIds.add(packet.id);
    const data = packet.payloadVariant.value;
    for (const [id, { passkey }] of recorded.answers) {
      const at = passkey?.length ? Buffer.from(data.payload).indexOf(passkey) : -1;
      if (at >= 0) data.payload = Uint8Array.from(data.payload);
      if (at >= 0) data.payload.set(simulated.answers.get(id)?.passkey ?? [], at);
    }
    return toBinary(ToRadioSchema, message);
  };

  let lag = 0;
  for (const [index, { t, dir, bytes, json, node }] of entries.entries()) {
    const radio = radios.get(node);
    if (dir === "from") {
      recorded.add(node, bytes, t + lag, sentIds);
      continue;
    }
    await clock.advance(t + lag - clock.now());
    // The real client waited for each answer and each restart, so this one does too.
    const isBehind = () => simulated.answers.size < recorded.answers.size || (json.event === "connect" && !radio.isUp);
    for (let waited = 0; isBehind() && waited < 1000; waited += 5, lag += 5) await clock.advance(5);

    if (dir === "to") radio.receive(clients.get(node), withOwnPasskey(bytes));
    else if (json.event === "connect") {
      clients.set(node, { deliver: (frame) => simulated.add(node, frame, clock.now(), sentIds), dropped() {} });
      radio.port.attach(clients.get(node));
    } else if (json.cause === "power-cycle") radio.powerCycle();
    else if (json.event === "close" && json.by === "client") {
      // The recorder stopped a daemon when it left it for good.
      if (entries.slice(index + 1).some((later) => later.node === node)) radio.port.drop();
      else radio.powerOff();
    }
  }
  const reboots = (node) => entries.filter((entry) => entry.node === node && entry.json?.event === "reboot").length;
  recorded.reboots = nodes.map(reboots);
  simulated.reboots = mesh.radios.map(({ stats }) => stats.reboots);
  return { recorded, simulated };
}
