import type { Message } from "@bufbuild/protobuf";
import { type Build, type Device, Draft, type KeySource, type Outcome } from "./device.ts";
import { factorySettings, installDefaultChannels } from "./factory.ts";
import { clampLora } from "./lora-checks.ts";
import { bandwidthCode, modemOf, presetOf } from "./modem.ts";
import { hasCannedMessages, isSleepyTracker, loadsCannedMessages } from "./modules.ts";
import { parseNodeId } from "./node-id.ts";
import { DisplayMode, GpsMode, RebroadcastMode } from "./protobufs.ts";
import { DAY, HOUR, isRouter, MAX_INTERVAL } from "./roles.ts";
import { retune, tidyChannels } from "./save.ts";
import type { Settings } from "./settings.ts";
import { isDefaultChannel, primaryOf } from "./tuning.ts";
import { MIN_NEIGHBOR_INTERVAL } from "./write-module.ts";
import { ensureKeyPair, followKey, usesKeys } from "./write-security.ts";

type NumberKey<Section> = { [Key in keyof Section]-?: Section[Key] extends number ? Key : never }[keyof Section];

const CAPPED_TELEMETRY = [
  "deviceUpdateInterval",
  "environmentUpdateInterval",
  "airQualityInterval",
  "healthUpdateInterval",
] as const;
const CAPPED_POSITION = [
  "positionBroadcastSecs",
  "gpsUpdateInterval",
  "gpsAttemptTime",
  "positionFlags",
  "rxGpio",
  "txGpio",
  "gpsEnGpio",
  "broadcastSmartMinimumDistance",
  "broadcastSmartMinimumIntervalSecs",
] as const;

/** A running radio whose flash holds what its memory does. */
export function deviceWith(build: Build, settings: Settings): Device {
  return { build, ram: settings, flash: settings, listedOwner: settings.owner, inTransaction: false };
}

/** A radio just out of its box and switched on. */
export function freshDevice(build: Build, newPrivateKey?: KeySource): Device {
  return boot(deviceWith(build, factorySettings(build)), newPrivateKey).device;
}

/** A restart: what was not saved is lost, and the firmware corrects what it loads. */
export function boot(device: Device, newPrivateKey?: KeySource): Outcome {
  const draft = new Draft({ ...device, ram: device.flash, inTransaction: false }, newPrivateKey);
  const { ram } = draft;
  const { config, modules, owner } = ram;

  if (config.lora.usePreset && draft.has("presetCopiedAtBoot") && !draft.has("loraChecked")) {
    const { bandwidthKhz, spreadFactor } = presetOf(config.lora, draft.version);
    draft.force(config.lora, { bandwidth: bandwidthCode(bandwidthKhz), spreadFactor }, "to match the preset");
  }
  if (ram.channels.length === 0) installDefaultChannels(ram, draft.version);
  tidyChannels(draft);
  if (draft.has("loraChecked")) clampLora(draft);
  owner.role = config.device.role;
  if (usesKeys(draft)) {
    ensureKeyPair(draft, "at boot");
    followKey(draft);
  } else if (draft.has("numberFollowsKey")) {
    // The number is saved with the owner, so one that was never saved is lost.
    draft.device.build = { ...device.build, nodeNumber: parseNodeId(owner.id) ?? device.build.nodeNumber };
  }
  draft.device.listedOwner = { ...owner };

  limitIntervals(draft);
  if (owner.isLicensed && draft.has("licenceStripsKeys")) {
    draft.force(config.device, { rebroadcastMode: RebroadcastMode.LOCAL_ONLY }, "for a licensed owner");
  }
  if (
    config.display.displaymode === DisplayMode.COLOR &&
    !device.build.colorScreen &&
    draft.has("colorModeResetAtBoot")
  ) {
    draft.force(config.display, { displaymode: DisplayMode.DEFAULT }, "as the radio has no colour screen");
    draft.force(config.bluetooth, { enabled: true }, "as the radio has no colour screen");
  }
  if (config.position.gpsEnabled) {
    draft.force(config.position, { gpsEnabled: false, gpsMode: GpsMode.ENABLED }, "as gps_mode replaces gps_enabled");
  }
  // The modules' corrections stay in memory, to be made again at each boot.
  draft.store(["config", "owner", "channels"]);

  retune(draft);
  if (isSleepyTracker(ram)) {
    const nowhere = { latitudeI: undefined, longitudeI: undefined, altitude: undefined, time: 0 };
    draft.force(ram.location, nowhere, "at each boot of a tracker with is_power_saving");
  }
  if (!modules.externalNotification.enabled) ram.ringtone = "";
  if (!loadsCannedMessages(device.build, ram)) ram.cannedMessages = "";
  if (draft.has("cannedEnablesItself") && hasCannedMessages(device.build, ram))
    draft.force(modules.cannedMessage, { enabled: true }, "as there are canned messages");
  return draft.outcome;
}

function limitIntervals(draft: Draft): void {
  const { config, modules, channels } = draft.ram;
  const { lora, position } = config;
  const limit = <Section extends Message>(
    section: Section,
    names: readonly NumberKey<Section>[],
    [least, most]: [number, number?],
    reason: string,
  ): void => {
    for (const name of names) {
      const value = section[name] as number;
      const limited = Math.min(Math.max(value, least), most ?? Number.POSITIVE_INFINITY);
      if (value !== 0) draft.force(section, { [name]: limited } as Partial<Section>, reason);
    }
  };
  const modem = modemOf(lora, draft.version);
  const slowRouter = isRouter(config.device.role, draft.version) && draft.has("routerFloors");
  const floor = `to the minimum${slowRouter ? " for a router" : ""} on the default channel`;

  const onDefaultChannel = draft.has("telemetryFloorOnAnyChannel")
    ? lora.usePreset && lora.overrideFrequency === 0 && channels.some((channel) => isDefaultChannel(channel, modem))
    : draft.has("telemetryFloor") && isDefaultChannel(primaryOf(draft.ram), modem);
  if (onDefaultChannel) {
    limit(modules.telemetry, [...CAPPED_TELEMETRY, "powerUpdateInterval"], [slowRouter ? DAY / 2 : HOUR / 2], floor);
  }
  const sharesPosition = channels.find((channel) => channel.settings?.moduleSettings?.positionPrecision);
  if (draft.has("positionFloor") && isDefaultChannel(sharesPosition, modem)) {
    limit(position, ["positionBroadcastSecs"], [slowRouter ? DAY / 2 : HOUR], floor);
    limit(position, ["broadcastSmartMinimumIntervalSecs"], [300], "to the minimum on the default channel");
  }
  if (draft.has("intervalCap")) {
    limit(config.device, ["nodeInfoBroadcastSecs"], [0, MAX_INTERVAL], "to its maximum");
    limit(position, CAPPED_POSITION, [0, MAX_INTERVAL], "to its maximum");
    limit(modules.telemetry, CAPPED_TELEMETRY, [0, MAX_INTERVAL], "to its maximum");
    limit(modules.neighborInfo, ["updateInterval"], [0, MAX_INTERVAL], "to its maximum");
  }
  if (draft.has("neighborFloorAtBoot")) {
    limit(modules.neighborInfo, ["updateInterval"], [MIN_NEIGHBOR_INTERVAL], "to its minimum");
  }
  const mapReport = modules.mqtt.mapReportSettings;
  if (mapReport && mapReport.publishIntervalSecs < HOUR && draft.has("mapReportFloor")) {
    modules.mqtt.mapReportSettings = { ...mapReport };
    draft.force(modules.mqtt.mapReportSettings, { publishIntervalSecs: HOUR }, "to its minimum");
  }
}
