import { create } from "@bufbuild/protobuf";
import { type Draft, NODE_DATABASE, type Segment } from "./device.ts";
import { type Config, DisplayMode, GpsMode, PositionSchema, RebroadcastMode, Role } from "./protobufs.ts";
import { HOUR, installRoleDefaults, isRouter } from "./roles.ts";
import { type Aftermath, saveChanges } from "./save.ts";
import { type ConfigSections, storeSection } from "./settings.ts";
import { differIn } from "./values.ts";
import { settleLora } from "./write-lora.ts";
import { unmask } from "./write-secrets.ts";
import { settleSecurity } from "./write-security.ts";

const MIN_BATTERY_SHUTDOWN_SECS = 30;

/** `set_config`: the section is replaced whole, then the firmware corrects it and others. */
export function writeConfig(draft: Draft, written: Config): void {
  const before = { ...draft.ram.config };
  storeSection(draft.ram.config, written);
  const { reboot, alsoSave = [] } = settle(draft, written.payloadVariant.case, before);
  if (reboot && !draft.device.inTransaction) draft.outcome.bluetoothOff = true;
  saveChanges(draft, ["config", ...alsoSave], reboot);
}

function settle(draft: Draft, section: Config["payloadVariant"]["case"], before: ConfigSections): Aftermath {
  switch (section) {
    case "device":
      return settleDevice(draft, before.device);
    case "position":
      return settlePosition(draft, before.position);
    case "power":
      return settlePower(draft, before.power);
    case "display":
      return settleDisplay(draft, before.display);
    case "lora":
      return settleLora(draft, before.lora);
    case "security":
      return settleSecurity(draft, before.security);
    case "network": {
      const { network } = draft.ram.config;
      network.wifiPsk = unmask(network.wifiPsk, before.network.wifiPsk, draft.version);
      return { reboot: true };
    }
    default:
      return { reboot: true };
  }
}

function settleDevice(draft: Draft, before: ConfigSections["device"]): Aftermath {
  const { device } = draft.ram.config;
  const { role } = device;
  const alsoSave: Segment[] = [];
  let reboot =
    differIn(before, device, ["role", "rebroadcastMode", "buttonGpio", "buzzerGpio"]) ||
    (!draft.has("tripleClickWithoutReboot") && differIn(before, device, ["disableTripleClick"]));

  const relays = isRouter(role, draft.version) || (role === Role.REPEATER && !draft.has("repeaterRemoved"));
  if (relays && device.rebroadcastMode === RebroadcastMode.NONE && draft.has("routerMustRebroadcast")) {
    draft.force(device, { rebroadcastMode: RebroadcastMode.ALL }, "as a router must rebroadcast");
    draft.warn("A router must rebroadcast.");
  }
  if (role !== before.role) {
    installRoleDefaults(draft, role);
    alsoSave.push("owner", ...NODE_DATABASE);
  }
  if (device.nodeInfoBroadcastSecs < HOUR) draft.force(device, { nodeInfoBroadcastSecs: HOUR }, "to its minimum");
  if (role === Role.ROUTER_CLIENT || (role === Role.REPEATER && draft.has("repeaterRemoved"))) {
    const reason = `as the role ${Role[role]} was removed`;
    const { storeForward } = draft.ram.modules;
    draft.force(device, { role: Role.CLIENT }, reason);
    if (storeForward.enabled && !storeForward.isServer) {
      draft.force(storeForward, { isServer: true }, reason);
      alsoSave.push("modules");
      reboot = true;
    }
  }
  return { reboot, alsoSave };
}

function settlePosition(draft: Draft, before: ConfigSections["position"]): Aftermath {
  const { position } = draft.ram.config;
  const gpsStopped = before.gpsMode === GpsMode.ENABLED && position.gpsMode !== GpsMode.ENABLED;
  if (!gpsStopped || before.fixedPosition || position.fixedPosition || !draft.has("gpsOffClearsPosition")) {
    return { reboot: true };
  }
  draft.ram.location = create(PositionSchema);
  return { reboot: true, alsoSave: NODE_DATABASE };
}

function settlePower(draft: Draft, before: ConfigSections["power"]): Aftermath {
  const { power } = draft.ram.config;
  const reboot = differIn(before, power, [
    "isPowerSaving",
    "lsSecs",
    "sdsSecs",
    "minWakeSecs",
    "waitBluetoothSecs",
    "onBatteryShutdownAfterSecs",
    "deviceBatteryInaAddress",
  ]);
  const seconds = power.onBatteryShutdownAfterSecs;
  if (seconds > 0 && seconds < MIN_BATTERY_SHUTDOWN_SECS && draft.has("batteryShutdownFloor")) {
    draft.force(power, { onBatteryShutdownAfterSecs: MIN_BATTERY_SHUTDOWN_SECS }, "to its minimum");
  }
  return { reboot };
}

function settleDisplay(draft: Draft, before: ConfigSections["display"]): Aftermath {
  const { display, bluetooth } = draft.ram.config;
  const modeChanged = draft.has("colorModeStopsBluetooth") && before.displaymode !== display.displaymode;
  if (modeChanged && display.displaymode === DisplayMode.COLOR) {
    draft.force(bluetooth, { enabled: false }, "for the COLOR display mode");
  }
  return { reboot: modeChanged || differIn(before, display, ["screenOnSecs", "flipScreen", "oled"]) };
}
