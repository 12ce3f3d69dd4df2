import type { Message } from "@bufbuild/protobuf";
import type { Draft } from "./device.ts";
import { RebroadcastMode, Role } from "./protobufs.ts";
import { has, type Version } from "./version.ts";

export const HOUR = 3600;
export const DAY = 24 * HOUR;
/** The interval that means "never". */
export const MAX_INTERVAL = 2 ** 31 - 1;
export const MAX_UINT32 = 2 ** 32 - 1;

const TAK_POSITION_FLAGS = 777;
const TAK_PACE = { positionBroadcastSmartEnabled: false, positionBroadcastSecs: DAY };
const TAK_TRACKER_PACE = {
  positionBroadcastSmartEnabled: true,
  positionBroadcastSecs: 180,
  broadcastSmartMinimumDistance: 20,
  broadcastSmartMinimumIntervalSecs: 15,
};
const UNMESSAGABLE_ROLES = [Role.ROUTER, Role.ROUTER_LATE, Role.SENSOR, Role.TRACKER, Role.TAK_TRACKER];

/** Whether the role gets a router's defaults and minimums. */
export function isRouter(role: Role, version: Version): boolean {
  return role === Role.ROUTER || (role === Role.ROUTER_LATE && has(version, "lateRouterIsRouter"));
}

/** What a change of role overwrites, values in the same write included. Leaving a role restores nothing. */
export function installRoleDefaults(draft: Draft, role: Role): void {
  const { config, modules, owner } = draft.ram;
  const { device, position } = config;
  const { telemetry } = modules;
  const set = <Section extends Message>(section: Section, values: Partial<Section>): void =>
    draft.overwrite(section, values, `for ${Role[role]}`);
  const setDeviceTelemetry = (deviceUpdateInterval: number): void => {
    if (draft.has("rolesSetTelemetry")) set(telemetry, { deviceUpdateInterval });
  };
  const setSensorTelemetry = (interval: number): void =>
    set(telemetry, {
      environmentUpdateInterval: interval,
      airQualityInterval: interval,
      healthUpdateInterval: interval,
    });

  if (UNMESSAGABLE_ROLES.includes(role) && draft.has("unmessagable")) set(owner, { isUnmessagable: true });
  switch (role) {
    case Role.ROUTER:
      set(device, { rebroadcastMode: RebroadcastMode.CORE_PORTNUMS_ONLY });
      set(position, { positionBroadcastSecs: DAY / 2, gpsUpdateInterval: DAY });
      set(config.power, { lsSecs: DAY, sdsSecs: DAY, minWakeSecs: 10, waitBluetoothSecs: 1 });
      set(config.display, { screenOnSecs: 1 });
      set(telemetry, { deviceUpdateInterval: draft.has("rolesSetTelemetry") ? DAY / 2 : 0, powerUpdateInterval: 0 });
      setSensorTelemetry(0);
      set(modules.neighborInfo, { updateInterval: 0 });
      set(modules.paxcounter, { paxcounterUpdateInterval: 0 });
      break;
    case Role.ROUTER_LATE:
      setDeviceTelemetry(DAY);
      break;
    case Role.REPEATER:
      if (draft.has("repeaterKeepsScreen")) break;
      set(device, { rebroadcastMode: RebroadcastMode.CORE_PORTNUMS_ONLY });
      set(config.display, { screenOnSecs: 1 });
      break;
    case Role.SENSOR:
      setDeviceTelemetry(HOUR);
      set(telemetry, { environmentMeasurementEnabled: true, environmentUpdateInterval: 300 });
      break;
    case Role.TRACKER:
      setDeviceTelemetry(HOUR);
      break;
    case Role.LOST_AND_FOUND:
      set(position, { positionBroadcastSmartEnabled: false, positionBroadcastSecs: 300 });
      break;
    case Role.TAK:
    case Role.TAK_TRACKER:
      set(device, { nodeInfoBroadcastSecs: DAY });
      set(telemetry, { deviceUpdateInterval: DAY });
      set(position, { positionFlags: TAK_POSITION_FLAGS, ...(role === Role.TAK ? TAK_PACE : TAK_TRACKER_PACE) });
      break;
    case Role.CLIENT_HIDDEN: {
      const never = draft.has("intervalCap") ? MAX_INTERVAL : MAX_UINT32;
      set(device, { rebroadcastMode: RebroadcastMode.LOCAL_ONLY, nodeInfoBroadcastSecs: never });
      set(position, { positionBroadcastSmartEnabled: false, positionBroadcastSecs: never });
      set(modules.neighborInfo, { updateInterval: never });
      set(telemetry, { deviceUpdateInterval: never });
      setSensorTelemetry(never);
      break;
    }
  }
}
