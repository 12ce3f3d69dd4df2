// What a radio starts at boot, given the settings that it boots with.
import type { Build } from "./device.ts";
import { DisplayMode, Role } from "./protobufs.ts";
import type { Settings } from "./settings.ts";
import { has } from "./version.ts";

/** The REPEATER role, while there was one, started next to no module: not even the one that sends positions. */
export function isBareRepeater({ version }: Build, { config }: Settings): boolean {
  return config.device.role === Role.REPEATER && !has(version, "repeaterRemoved");
}

/** Whether the colour interface runs, in place of the usual screens, Bluetooth and the TCP and HTTP servers. */
export function runsColorInterface({ version }: Build, { config }: Settings): boolean {
  return config.display.displaymode === DisplayMode.COLOR && has(version, "colorModeStopsBluetooth");
}

/** Whether anything takes and gives canned messages. */
export function hasCannedMessages(build: Build, settings: Settings): boolean {
  return !build.noCannedMessages && !runsColorInterface(build, settings) && !isBareRepeater(build, settings);
}

/** Whether saved canned messages are read from flash. Until they are, they read as empty. */
export function loadsCannedMessages({ version }: Build, { modules }: Settings): boolean {
  return modules.cannedMessage.enabled || has(version, "cannedAlwaysLoaded");
}

/** The GPIO pins that modules are told to set up at boot. */
export function pinsInUse({ modules }: Settings): number[] {
  const { externalNotification: alert, detectionSensor: sensor, cannedMessage: input } = modules;
  const hasButtons = input.rotary1Enabled || input.updown1Enabled;
  return [
    ...(alert.enabled ? [alert.output, alert.outputVibra, alert.usePwm ? 0 : alert.outputBuzzer] : []),
    ...(sensor.enabled ? [sensor.monitorPin] : []),
    ...(hasButtons ? [input.inputbrokerPinA, input.inputbrokerPinB, input.inputbrokerPinPress] : []),
  ].filter((pin) => pin !== 0);
}

/** A tracker that saves power forgets its position at each boot, even a fixed one. */
export function isSleepyTracker({ config }: Settings): boolean {
  return config.power.isPowerSaving && [Role.TRACKER, Role.TAK_TRACKER].includes(config.device.role);
}

/** Whether the radio powers down, modem and all, after each position or reading that it sends. */
export function sleepsDeeply(settings: Settings): boolean {
  const { device, power } = settings.config;
  return isSleepyTracker(settings) || (power.isPowerSaving && device.role === Role.SENSOR);
}
