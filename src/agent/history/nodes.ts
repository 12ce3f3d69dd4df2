import type { Database } from "bun:sqlite";
import { encodeBase64 } from "../../firmware/channel-keys.ts";
import type { Live } from "../../firmware/live.ts";
import { formatNodeId } from "../../firmware/node-id.ts";
import { HardwareModel, type NodeInfo, Role, type User } from "../../firmware/protobufs.ts";
import { gaugesOf, type Heard, placeOf, rounded } from "./decode.ts";
import type { MeshNode, Quality } from "./records.ts";

/** Past this many, the nodes heard longest ago are forgotten. Anybody on a channel can make up node numbers. */
export const MAX_NODES = 10_000;

export type NodeRecord = Omit<MeshNode, "id" | "snr" | "quality" | "ageSec" | "isSelf">;

export function qualityOf(snr: number | null): Quality | null {
  if (snr === null) return null;
  return snr >= 0 ? "good" : snr >= -7 ? "ok" : snr >= -12 ? "weak" : "bad";
}

/** Every node that was heard or that the radio lists. They live in memory, and `save` writes those that changed. */
export class NodeBook {
  /** The gateway's own number, once it has been connected. */
  self: number | undefined;
  /** The nodes in the radio's own database, which holds only a hundred or so. */
  #listed: ReadonlySet<number> = new Set();
  readonly #records = new Map<number, NodeRecord>();
  readonly #changed = new Set<number>();

  constructor(
    private readonly database: Database,
    private readonly now: () => number,
  ) {
    for (const { node, record } of database.query<{ node: number; record: string }, []>("SELECT * FROM nodes").all()) {
      this.#records.set(node, { ...blankRecord(node), ...JSON.parse(record) });
    }
  }

  get size(): number {
    return this.#records.size;
  }

  record(nodeNumber: number): Readonly<NodeRecord> | undefined {
    return this.#records.get(nodeNumber);
  }

  records(): Iterable<Readonly<NodeRecord>> {
    return this.#records.values();
  }

  get(nodeNumber: number): MeshNode | undefined {
    const record = this.#records.get(nodeNumber);
    return record && this.#show(record, this.now());
  }

  /** The most recently heard first. */
  all(): MeshNode[] {
    const now = this.now();
    return [...this.#records.values()].sort(byRecency).map((record) => this.#show(record, now));
  }

  hear({ packet, data, time, snr, rssi, hops, user, position, gauges }: Heard): void {
    const record = this.#edit(packet.from);
    record.fromCount++;
    record.lastHeard = Math.max(time, Math.min(record.lastHeard ?? 0, this.now()));
    if (packet.from !== this.self) {
      [record.rxSnr, record.rssi, record.hopsAway, record.viaMqtt] = [snr, rssi, hops, packet.viaMqtt];
      if (data && !packet.pkiEncrypted) record.channel = packet.channel;
    }
    if (user) learnUser(record, user);
    if (position) record.position = position;
    if (gauges) Object.assign(record, gauges);
    if (this.#records.has(packet.to)) this.#edit(packet.to).toCount++;
  }

  /** Takes in a handshake. Of two accounts of a node, the later one stands. */
  learn({ build, metadata }: Live, entries: ReadonlyMap<number, NodeInfo>): void {
    this.self = build.nodeNumber;
    this.#listed = new Set(entries.keys());
    for (const entry of entries.values()) this.#learnEntry(entry);
    const own = { firmware: metadata.firmwareVersion, lastHeard: this.now(), hopsAway: 0, rxSnr: null, rssi: null };
    Object.assign(this.#edit(build.nodeNumber), own);
  }

  /** No packet tells another node's firmware, but a check does. */
  noteFirmware(nodeNumber: number, firmware: string): void {
    if (nodeNumber !== this.self) this.#edit(nodeNumber).firmware = firmware;
  }

  /** Forgets the nodes that were last heard before `time`, unless the radio lists them. */
  forgetBefore(time: number): void {
    for (const { nodeNum, lastHeard } of this.#records.values()) {
      if ((lastHeard ?? 0) < time && !this.#listed.has(nodeNum)) this.#forget(nodeNum);
    }
  }

  /** The numbers of the nodes that changed or were forgotten since the last call. */
  takeChanged(): number[] {
    const changed = [...this.#changed];
    this.#changed.clear();
    return changed;
  }

  save(nodeNumbers: readonly number[]): void {
    const write = this.database.query("INSERT OR REPLACE INTO nodes VALUES (?, ?)");
    const remove = this.database.query("DELETE FROM nodes WHERE node = ?");
    for (const node of nodeNumbers) {
      const record = this.#records.get(node);
      if (record) write.run(node, JSON.stringify(record));
      else remove.run(node);
    }
  }

  #learnEntry(entry: NodeInfo): void {
    const record = this.#edit(entry.num);
    const lastHeard = Math.min(entry.lastHeard, this.now()) || null;
    const isNews = entry.num === this.self || record.lastHeard === null || (lastHeard ?? 0) > record.lastHeard;
    [record.isFavorite, record.isIgnored] = [entry.isFavorite, entry.isIgnored];
    if (entry.user?.publicKey.length) record.publicKey = encodeBase64(entry.user.publicKey);
    if (entry.user && (isNews || record.long === null)) learnUser(record, entry.user);
    if (isNews || !record.position) record.position = placeOf(entry.position, lastHeard) ?? record.position;
    if (entry.deviceMetrics && (isNews || record.voltage === null))
      Object.assign(record, gaugesOf(entry.deviceMetrics));
    if (!isNews) return;
    const hopsAway = entry.viaMqtt ? null : (entry.hopsAway ?? null);
    const rxSnr = entry.viaMqtt || (entry.snr === 0 && hopsAway === null) ? null : rounded(entry.snr);
    Object.assign(record, { lastHeard, hopsAway, rxSnr, viaMqtt: entry.viaMqtt, channel: entry.channel });
  }

  #edit(nodeNumber: number): NodeRecord {
    this.#changed.add(nodeNumber);
    const known = this.#records.get(nodeNumber);
    if (known) return known;
    if (this.#records.size >= MAX_NODES) {
      const strangers = [...this.#records.values()].filter(({ nodeNum }) => !this.#listed.has(nodeNum));
      for (const { nodeNum } of strangers.sort(byRecency).slice(-MAX_NODES / 10)) this.#forget(nodeNum);
    }
    const record = blankRecord(nodeNumber);
    this.#records.set(nodeNumber, record);
    return record;
  }

  #forget(nodeNumber: number): void {
    this.#records.delete(nodeNumber);
    this.#changed.add(nodeNumber);
  }

  #show(record: NodeRecord, now: number): MeshNode {
    const { nodeNum, hopsAway, rxSnr, lastHeard } = record;
    const snr = hopsAway ? null : rxSnr;
    const ageSec = lastHeard === null ? null : Math.max(0, now - lastHeard);
    return {
      id: formatNodeId(nodeNum),
      ...record,
      snr,
      quality: qualityOf(snr),
      ageSec,
      isSelf: nodeNum === this.self,
    };
  }
}

function byRecency(a: NodeRecord, b: NodeRecord): number {
  return (b.lastHeard ?? 0) - (a.lastHeard ?? 0) || a.nodeNum - b.nodeNum;
}

function learnUser(record: NodeRecord, { shortName, longName, role, hwModel, publicKey }: User): void {
  const key = publicKey.length > 0 ? encodeBase64(publicKey) : null;
  // As on the radio, somebody with another key cannot rename a node.
  if (record.publicKey !== null && key !== record.publicKey) return;
  record.publicKey = key;
  [record.short, record.long] = [shortName || null, longName || null];
  [record.role, record.hwModel] = [Role[role] ?? String(role), HardwareModel[hwModel] ?? String(hwModel)];
}

function blankRecord(nodeNum: number): NodeRecord {
  const names = { short: null, long: null, role: "CLIENT", hwModel: null, firmware: null, publicKey: null };
  const signal = { rxSnr: null, rssi: null, hopsAway: null, lastHeard: null, viaMqtt: false, channel: null };
  const gauges = { batteryLevel: null, voltage: null, channelUtilization: null, airUtilTx: null, uptimeSeconds: null };
  const rest = { position: null, isFavorite: false, isIgnored: false, fromCount: 0, toCount: 0 };
  return { nodeNum, ...names, ...signal, ...gauges, ...rest };
}
