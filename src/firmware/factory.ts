import { create } from "@bufbuild/protobuf";
import type { Build, Draft } from "./device.ts";
import { formatNodeId } from "./node-id.ts";
import { ChannelRole, ChannelSchema, GpsMode, HardwareModel } from "./protobufs.ts";
import { HOUR, MAX_INTERVAL, MAX_UINT32 } from "./roles.ts";
import { blankSettings, type Settings } from "./settings.ts";
import { has, type Version } from "./version.ts";
import { MQTT_ROOT } from "./write-lora.ts";
import { PUBLIC_BROKER } from "./write-module.ts";

// `lora.fem_lna_mode = NOT_PRESENT`, a field that is newer than our protobufs.
const NO_FRONT_END = { no: 106, wireType: 0, data: Uint8Array.of(2) };
const FRONT_END_SINCE = 2_007_020;

/** The settings of a new radio with no GPS and no screen, before its first boot. Boards vary in small ways. */
export function factorySettings({ version, nodeNumber, hwModel }: Build): Settings {
  const settings = blankSettings();
  const { config, modules, owner } = settings;
  const [high = 0, red = 0, green = 0, blue = 0] = Buffer.from(formatNodeId(nodeNumber).slice(1), "hex");
  const suffix = formatNodeId(nodeNumber).slice(-4);
  const isSlower = has(version, "positionFloor");

  Object.assign(owner, {
    id: formatNodeId(nodeNumber),
    longName: `Meshtastic ${suffix}`,
    shortName: suffix,
    macaddr: Uint8Array.of(2, 0, high, red, green, blue),
    hwModel: hwModel ?? HardwareModel.PORTDUINO,
    ...(has(version, "unmessagable") && { isUnmessagable: false }),
  });
  config.device.nodeInfoBroadcastSecs = 3 * HOUR;
  Object.assign(config.position, {
    positionBroadcastSecs: isSlower ? HOUR : 900,
    positionBroadcastSmartEnabled: true,
    broadcastSmartMinimumDistance: 100,
    broadcastSmartMinimumIntervalSecs: isSlower ? 300 : 30,
    gpsUpdateInterval: 120,
    gpsMode: GpsMode.NOT_PRESENT,
    positionFlags: 811,
  });
  Object.assign(config.power, { lsSecs: 300, sdsSecs: MAX_UINT32, minWakeSecs: 10, waitBluetoothSecs: 60 });
  config.network.ntpServer = "meshtastic.pool.ntp.org";
  config.display.screenOnSecs = 600;
  Object.assign(config.lora, { hopLimit: 3, txEnabled: true, sx126xRxBoostedGain: true });
  if (version >= FRONT_END_SINCE) config.lora.$unknown = [NO_FRONT_END];
  Object.assign(config.bluetooth, { enabled: true, mode: 1, fixedPin: 123456 });
  config.security.serialEnabled = true;

  Object.assign(modules.mqtt, {
    address: PUBLIC_BROKER,
    username: "meshdev",
    password: "large4cats",
    root: MQTT_ROOT,
    encryptionEnabled: true,
  });
  modules.telemetry.deviceUpdateInterval = has(version, "rolesSetTelemetry") ? MAX_INTERVAL : 0;
  Object.assign(modules.detectionSensor, { minimumBroadcastSecs: 45, detectionTriggerType: 1 });
  Object.assign(modules.ambientLighting, { current: 10, red, green, blue });
  if (has(version, "cannedAlwaysLoaded")) settings.cannedMessages = "Hi|Bye|Yes|No|Ok";
  installDefaultChannels(settings, version);
  return settings;
}

/** The public channel alone, on LONG_FAST. */
export function installDefaultChannels(settings: Settings, version: Version): void {
  const positionPrecision = has(version, "positionPrivate") ? 0 : 13;
  const primary = create(ChannelSchema, {
    role: ChannelRole.PRIMARY,
    settings: { psk: Uint8Array.of(1), moduleSettings: { positionPrecision } },
  });
  settings.channels = blankSettings().channels.with(0, primary);
  settings.config.lora.usePreset = true;
}

/** Saves factory settings without channels, which the next boot then installs. */
export function factoryReset(draft: Draft, { keepPrivateKey }: { keepPrivateKey: boolean }): void {
  const fresh = factorySettings(draft.device.build);
  if (keepPrivateKey) fresh.config.security.privateKey = draft.ram.config.security.privateKey;
  // The reset names the owner anew and leaves the rest of it.
  Object.assign(fresh.owner, { publicKey: draft.ram.owner.publicKey, isLicensed: draft.ram.owner.isLicensed });
  draft.device.ram = fresh;
  const lora = { ...fresh.config.lora, usePreset: false };
  draft.device.flash = { ...fresh, config: { ...fresh.config, lora }, channels: [] };
}
