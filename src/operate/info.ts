import type { Context } from "../apply/context.ts";
import { RemoteAccess } from "../apply/remote.ts";
import { blankReport } from "../apply/target.ts";
import { encodeBase64 } from "../firmware/channel-keys.ts";
import { fieldOf } from "../firmware/fields.ts";
import type { Live } from "../firmware/live.ts";
import { formatNodeId } from "../firmware/node-id.ts";
import { DEGREE, maskedValue } from "../firmware/present.ts";
import { ChannelRole, HardwareModel, type NodeInfo, Preset, Region, Role } from "../firmware/protobufs.ts";
import { tuningOf } from "../firmware/tuning.ts";
import type { NodeSpec } from "../manifest/fleet.ts";
import { askFigures, type Figures, figuresOf, figuresOverTheAir, timeOf } from "./figures.ts";
import { nodeWithNumber, type Subject, subjectOf, withCable, withRadio } from "./subject.ts";

export interface ChannelFacts {
  index: number;
  name: string;
  role: string;
  /** `default`, `none`, or a fingerprint. Null for a channel that uses the primary's key. */
  key: string | null;
}

export interface NodeFacts extends Subject {
  address: string | null;
  longName: string;
  shortName: string;
  hardware: string;
  firmware: string;
  role: string;
  region: string;
  /** Null with modem settings of its own. */
  preset: string | null;
  /** Null without a region. */
  frequencyMhz: number | null;
  hopLimit: number;
  /** Over the air only the primary, as each takes a packet. */
  channels: ChannelFacts[];
  publicKey: string | null;
  isManaged: boolean;
  figures: Figures | null;
}

export interface Peer extends Subject {
  longName: string | null;
  shortName: string | null;
  hardware: string | null;
  role: string | null;
  hopsAway: number | null;
  snr: number | null;
  lastHeard: string | null;
  figures: Figures | null;
  position: { lat: number; lon: number; alt: number | null } | null;
  publicKey: string | null;
  isFavorite: boolean;
  isIgnored: boolean;
  viaMqtt: boolean;
}

export interface PeerList extends Subject {
  /** The last heard first. */
  peers: Peer[];
}

const UNITS = ["owner", "config.lora", "config.security", "channels[0]"];

/** What a radio is, and how it is doing. */
export function nodeInfo(context: Context, node: NodeSpec): Promise<NodeFacts> {
  return withRadio(context, node, async (access) => {
    context.onProgress?.(node.name, "reading");
    let live: Live;
    let figures: Figures | null;
    if (access instanceof RemoteAccess) {
      for (const unit of UNITS) await access.unit(unit);
      [live, figures] = [await access.withVersion(), await figuresOverTheAir(access)];
    } else {
      live = await access.read(new Map());
      const answer = await askFigures(await access.connection(), live.build.nodeNumber, { tries: 1 });
      figures = answer ?? figuresOf(live.self?.deviceMetrics, true);
    }
    const { owner, config } = live.settings;
    const { region, usePreset, modemPreset, hopLimit } = config.lora;
    return {
      ...subjectOf(context, node, live),
      address: blankReport(node).address,
      longName: owner.longName,
      shortName: owner.shortName,
      hardware: nameIn(HardwareModel, live.metadata.hwModel),
      firmware: live.metadata.firmwareVersion,
      role: nameIn(Role, live.metadata.role),
      region: nameIn(Region, region),
      preset: usePreset ? nameIn(Preset, modemPreset) : null,
      frequencyMhz: region === Region.UNSET ? null : tuningOf(live.settings, live.build.version).frequencyMhz,
      hopLimit,
      channels: channelsOf(live),
      publicKey: encodeBase64(config.security.publicKey) || null,
      isManaged: config.security.isManaged,
      figures,
    };
  });
}

/** The nodes in a radio's database. */
export function listPeers(context: Context, node: NodeSpec): Promise<PeerList> {
  return withCable(context, node, "A radio gives its node database only to its own client.", async (access) => {
    const { live } = await access.connection(true);
    const peers = live.settings.peers.toSorted((a, b) => b.lastHeard - a.lastHeard);
    return { ...subjectOf(context, node, live), peers: peers.map((peer) => peerOf(context, peer)) };
  });
}

/** The enabled channels that have been read, without their keys. */
export function channelsOf({ settings, unread }: Live): ChannelFacts[] {
  return settings.channels.flatMap(({ role, settings: channel }, index) => {
    const psk = fieldOf(`channels[${index}].psk`);
    if (role === ChannelRole.DISABLED || unread.has(psk.path)) return [];
    const key = maskedValue(psk, psk.read(settings)) as string | null;
    return [{ index, name: channel?.name ?? "", role: nameIn(ChannelRole, role), key }];
  });
}

/** An enum's name for a value, or the number itself when it is newer than our protobufs. */
export function nameIn(names: Record<number, string>, value: number): string {
  return names[value] ?? String(value);
}

function peerOf({ fleet }: Context, { num, user, position, snr, ...peer }: NodeInfo): Peer {
  const { latitudeI = 0, longitudeI = 0, altitude = null } = position ?? {};
  return {
    name: nodeWithNumber(fleet, num)?.name ?? null,
    id: formatNodeId(num),
    longName: user?.longName ?? null,
    shortName: user?.shortName ?? null,
    hardware: user?.hwModel ? nameIn(HardwareModel, user.hwModel) : null,
    role: user ? nameIn(Role, user.role) : null,
    hopsAway: peer.hopsAway ?? null,
    snr: snr || null,
    lastHeard: timeOf(peer.lastHeard),
    figures: figuresOf(peer.deviceMetrics, false),
    position: latitudeI || longitudeI ? { lat: latitudeI / DEGREE, lon: longitudeI / DEGREE, alt: altitude } : null,
    publicKey: (user && encodeBase64(user.publicKey)) || null,
    isFavorite: peer.isFavorite,
    isIgnored: peer.isIgnored,
    viaMqtt: peer.viaMqtt,
  };
}
