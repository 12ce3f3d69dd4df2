import { create } from "@bufbuild/protobuf";
import { deviceWith } from "../../firmware/boot.ts";
import { tryDecode } from "../../firmware/decode.ts";
import type { Live } from "../../firmware/live.ts";
import { BROADCAST, formatNodeId } from "../../firmware/node-id.ts";
import {
  type AdminRequest,
  type Data,
  type MeshPacket,
  type NodeInfo,
  NodeInfoSchema,
  PortNum,
  PositionSchema,
  TelemetrySchema,
  UserSchema,
} from "../../firmware/protobufs.ts";
import { sameValue } from "../../firmware/values.ts";
import { applyWrite } from "../../firmware/write.ts";
import type { Reading } from "./line.ts";
import { dataOf } from "./parcel.ts";

const KEY_BYTES = 32;
const PEER_WRITES = new Set<AdminRequest["case"]>([
  "setFavoriteNode",
  "removeFavoriteNode",
  "setIgnoredNode",
  "removeIgnoredNode",
  "toggleMutedNode",
  "removeByNodenum",
]);

/** The radio's node database, kept by the radio's own rules. Entries are replaced, never changed. */
export class NodeCache {
  /** The least recently heard first. */
  readonly nodes = new Map<number, NodeInfo>();
  #self = 0;

  /** `limit` counts other nodes than the radio itself. */
  constructor(private readonly limit: () => number) {}

  store({ live, withPeers }: Reading): void {
    if (withPeers) this.nodes.clear();
    else this.nodes.delete(this.#self);
    this.#self = live.build.nodeNumber;
    if (live.self) this.put(live.self);
    for (const peer of live.settings.peers.toSorted((a, b) => a.lastHeard - b.lastHeard)) this.put(peer);
  }

  put(node: NodeInfo): void {
    this.nodes.delete(node.num);
    this.nodes.set(node.num, node);
    while (this.nodes.size > this.limit() + 1) {
      const isOther = ({ num }: NodeInfo): boolean => num !== this.#self;
      const isOrdinary = (other: NodeInfo): boolean => isOther(other) && !other.isFavorite && !other.isIgnored;
      const oldest = this.nodes.values().find(isOrdinary) ?? this.nodes.values().find(isOther);
      this.nodes.delete(oldest?.num ?? this.#self);
    }
  }

  hear(packet: MeshPacket, nowSeconds: number): void {
    const { from: num, rxTime, rxSnr, viaMqtt, hopStart, hopLimit } = packet;
    const data = dataOf(packet);
    if (!data || num === 0 || num === BROADCAST) return;
    const node = { ...(this.nodes.get(num) ?? create(NodeInfoSchema, { num })), lastHeard: rxTime || nowSeconds };
    if (num !== this.#self) {
      Object.assign(node, { snr: rxSnr || node.snr, viaMqtt });
      // Firmware that sets the bit field also sets hop_start, so its 0 is meant.
      if (hopStart >= hopLimit && (hopStart > 0 || data.bitfield !== undefined)) node.hopsAway = hopStart - hopLimit;
    }
    this.#absorb(node, data, packet.channel);
    this.put(node);
  }

  /** Follows a write to one entry. To read it back would mean reading them all, which takes minutes over Bluetooth. */
  follow(request: AdminRequest, { build, settings }: Live): boolean {
    const isPeerWrite = PEER_WRITES.has(request.case) && typeof request.value === "number";
    const num = request.case === "addContact" ? request.value.nodeNum : isPeerWrite ? Number(request.value) : undefined;
    if (num === undefined) return false;
    if (num === this.#self || settings.config.security.isManaged) return true;
    const known = this.nodes.get(num);
    const [peer] = applyWrite(deviceWith(build, { ...settings, peers: known ? [known] : [] }), request).device.ram
      .peers;
    if (peer) this.put(peer);
    else this.nodes.delete(num);
    return true;
  }

  #absorb(node: NodeInfo, { portnum, payload }: Data, channel: number): void {
    if (portnum === PortNum.NODEINFO_APP && node.num !== this.#self) {
      const [user, key] = [tryDecode(UserSchema, payload), node.user?.publicKey];
      // The first key is pinned, or anybody could take over a name. Nor may another node claim the radio's own.
      const isImpostor =
        key?.length === KEY_BYTES
          ? !sameValue(user?.publicKey, key)
          : user?.publicKey.length === KEY_BYTES &&
            sameValue(user.publicKey, this.nodes.get(this.#self)?.user?.publicKey);
      if (user && !isImpostor) Object.assign(node, { user: { ...user, id: formatNodeId(node.num) }, channel });
    } else if (portnum === PortNum.POSITION_APP) {
      const { latitudeI, longitudeI, altitude, time, locationSource } = tryDecode(PositionSchema, payload) ?? {};
      if (latitudeI || longitudeI)
        node.position = create(PositionSchema, { latitudeI, longitudeI, altitude, time, locationSource });
    } else if (portnum === PortNum.TELEMETRY_APP) {
      const variant = tryDecode(TelemetrySchema, payload)?.variant;
      if (variant?.case === "deviceMetrics") node.deviceMetrics = variant.value;
    }
  }
}
