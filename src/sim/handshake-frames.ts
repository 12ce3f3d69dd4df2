import { create, type MessageInitShape } from "@bufbuild/protobuf";
import type { Device } from "../firmware/device.ts";
import { NONCE_ONLY_PEERS, NONCE_WITHOUT_PEERS } from "../firmware/live.ts";
import {
  type DeviceMetadata,
  DeviceMetadataSchema,
  type DeviceMetrics,
  ExcludedModules,
  type FromRadioSchema,
  HardwareModel,
} from "../firmware/protobufs.ts";
import { DAY, isRouter } from "../firmware/roles.ts";
import { CONFIG_SECTIONS, copySettings, MODULE_SECTIONS, wrapConfig, wrapModule } from "../firmware/settings.ts";
import { formatVersion, has, NEWEST_VERSION } from "../firmware/version.ts";

export type OutFrame = NonNullable<MessageInitShape<typeof FromRadioSchema>["payloadVariant"]>;

export const UI_CONFIG = { screenBrightness: 153, screenTimeout: 30 };

const { REMOTEHARDWARE_CONFIG, AMBIENTLIGHTING_CONFIG, PAXCOUNTER_CONFIG, BLUETOOTH_CONFIG } = ExcludedModules;
const EXCLUDED = REMOTEHARDWARE_CONFIG | AMBIENTLIGHTING_CONFIG | PAXCOUNTER_CONFIG | BLUETOOTH_CONFIG;

export function metadataOf({ build, ram }: Device): DeviceMetadata {
  return create(DeviceMetadataSchema, {
    firmwareVersion: `${formatVersion(build.version)}.${build.version === NEWEST_VERSION ? "54e0d8d" : "0000000"}`,
    deviceStateVersion: 24,
    hasWifi: !build.noNetwork,
    hasBluetooth: ram.owner.hwModel !== HardwareModel.PORTDUINO,
    hasPKC: true,
    role: ram.config.device.role,
    positionFlags: ram.config.position.positionFlags,
    hwModel: ram.owner.hwModel,
    excludedModules: EXCLUDED | (build.noCannedMessages ? ExcludedModules.CANNEDMSG_CONFIG : 0),
  });
}

/** What the radio sends for `want_config_id`, with its gaps and its one lie. */
export function handshakeFrames(device: Device, nonce: number, deviceMetrics?: DeviceMetrics): OutFrame[] {
  const { build, listedOwner } = device;
  const ram = copySettings(device.ram);
  ram.config.power.lsSecs = isRouter(ram.config.device.role, build.version) ? DAY : 300;

  const self = { num: build.nodeNumber, user: listedOwner, position: ram.location, deviceMetrics, isFavorite: true };
  const own: OutFrame = { case: "nodeInfo", value: self };
  const peers = nonce === NONCE_WITHOUT_PEERS ? [] : ram.peers.map((value): OutFrame => ({ case: "nodeInfo", value }));
  const complete: OutFrame = { case: "configCompleteId", value: nonce };
  if (nonce === NONCE_ONLY_PEERS && has(build.version, "nodesOnlyHandshake")) return [own, ...peers, complete];

  const myInfo = {
    myNodeNum: build.nodeNumber,
    minAppVersion: 30200,
    pioEnv: build.pioEnv ?? "native",
    nodedbCount: ram.peers.length + 1,
  };
  const modules = MODULE_SECTIONS.filter(({ key }) => key !== "statusmessage");
  return [
    { case: "myInfo", value: myInfo },
    { case: "deviceuiConfig", value: UI_CONFIG },
    own,
    { case: "metadata", value: metadataOf(device) },
    ...ram.channels.map((value): OutFrame => ({ case: "channel", value })),
    ...CONFIG_SECTIONS.map(({ key }): OutFrame => ({ case: "config", value: wrapConfig(ram, key) })),
    { case: "config", value: { payloadVariant: { case: "sessionkey", value: {} } } },
    { case: "config", value: { payloadVariant: { case: "deviceUi", value: {} } } },
    ...modules.map(({ key }): OutFrame => ({ case: "moduleConfig", value: wrapModule(ram, key) })),
    // The status message and the two modules after it come as empty frames.
    ...Array<OutFrame>(has(build.version, "statusMessage") ? 3 : 0).fill({ case: "moduleConfig", value: {} }),
    ...peers,
    complete,
  ];
}
