import { BEYOND_HANDSHAKE, type Live, NONCE_WITHOUT_PEERS } from "../firmware/live.ts";
import type { DeviceMetadata, MyNodeInfo, NodeInfo } from "../firmware/protobufs.ts";
import { blankSettings, CHANNEL_SLOTS, CONFIG_SECTIONS, MODULE_SECTIONS, storeSection } from "../firmware/settings.ts";

import { FleetError } from "../support/errors.ts";
import { buildOf, supportedVersion } from "./build.ts";
import { type Frame, newPacketId, type Session } from "./session.ts";

const SILENCE_MS = 4000;
const ATTEMPTS = 3;
/** A handshake that keeps talking and never ends is given up after this many periods of {@link SILENCE_MS}. */
const MAX_PERIODS = 45;
const MAX_FRAMES = 20_000;

/** Asks the radio for everything that it tells unasked, leaving out the node database unless `withPeers`. */
export async function handshake(session: Session, { withPeers }: { withPeers: boolean }): Promise<Live> {
  let heard = false;
  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    const frames = await collect(session, withPeers ? newPacketId() : NONCE_WITHOUT_PEERS);
    session.options.trace?.("handshake", `attempt ${attempt}: ${frames.length} frames`);
    heard ||= frames.length > 0;
    const live = frames.at(-1)?.case === "configCompleteId" ? assemble(frames, withPeers) : undefined;
    if (live) return live;
  }
  throw new FleetError(
    "timeout",
    heard
      ? "The radio's handshake was incomplete each time. Check the cable or the signal."
      : "Nothing answered the handshake. Check that this is a Meshtastic radio, and that it is awake.",
  );
}

async function collect(session: Session, nonce: number): Promise<Frame[]> {
  const frames: Frame[] = [];
  const isEnd = (frame: Frame): true | undefined => {
    const complete = frames.at(-1)?.case === "configCompleteId";
    const isOurs = frame.case === "configCompleteId" ? frame.value === nonce : HANDSHAKE_FRAMES.has(frame.case);
    if (isOurs && !complete && frames.length < MAX_FRAMES) frames.push(frame);
    return frames.at(-1)?.case === "configCompleteId" || undefined;
  };
  for (let period = 0, before = -1; frames.length > before && period < MAX_PERIODS; period++) {
    before = frames.length;
    if (await session.exchange(period === 0 ? { case: "wantConfigId", value: nonce } : undefined, isEnd, SILENCE_MS))
      break;
  }
  return frames;
}

const HANDSHAKE_FRAMES = new Set<Frame["case"]>([
  "myInfo",
  "metadata",
  "nodeInfo",
  "channel",
  "config",
  "moduleConfig",
]);

/** The radio that these frames describe, or nothing when any is missing: a lost section must never read as zeros. */
function assemble(frames: readonly Frame[], withPeers: boolean): Live | undefined {
  const settings = blankSettings();
  const nodes = new Map<number, NodeInfo>();
  const seen = new Set<string | number | undefined>();
  let info: MyNodeInfo | undefined;
  let metadata: DeviceMetadata | undefined;
  for (const frame of frames) {
    if (frame.case === "myInfo") info = frame.value;
    else if (frame.case === "metadata") metadata = frame.value;
    else if (frame.case === "nodeInfo") nodes.set(frame.value.num, frame.value);
    else if (frame.case === "channel" && frame.value.index in settings.channels) {
      settings.channels[frame.value.index] = frame.value;
      seen.add(frame.value.index);
    } else if (frame.case === "config" || frame.case === "moduleConfig") {
      storeSection(frame.case === "config" ? settings.config : settings.modules, frame.value);
      seen.add(frame.value.payloadVariant.case);
    }
  }
  if (!info || !metadata) return undefined;
  const nodeNumber = info.myNodeNum;
  // Older firmware sends fewer sections, and must be refused for its age.
  supportedVersion(metadata.firmwareVersion);
  const self = nodes.get(nodeNumber);
  const sections = [...CONFIG_SECTIONS, ...MODULE_SECTIONS]
    .map(({ key }) => key)
    .filter((key) => key !== "statusmessage");
  if (!self?.user || ![...sections, ...Array(CHANNEL_SLOTS).keys()].every((part) => seen.has(part))) return undefined;

  nodes.delete(nodeNumber);
  Object.assign(settings, {
    owner: self.user,
    location: self.position ?? settings.location,
    peers: [...nodes.values()],
  });
  const build = buildOf(nodeNumber, metadata, settings, info.pioEnv || undefined);
  const unread = new Set(BEYOND_HANDSHAKE.filter((path) => !withPeers || (path !== "favorites" && path !== "ignored")));
  return { build, metadata, settings, self, unread };
}
