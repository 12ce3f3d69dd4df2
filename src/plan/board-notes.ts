// What boards do that the model cannot foresee: it depends on hardware that a radio does not report.
import { fieldOf } from "../firmware/fields.ts";
import type { Live } from "../firmware/live.ts";
import { isBareRepeater, runsColorInterface, sleepsDeeply } from "../firmware/modules.ts";
import { HardwareModel, Region } from "../firmware/protobufs.ts";
import { isRouter } from "../firmware/roles.ts";
import type { Settings } from "../firmware/settings.ts";
import { has } from "../firmware/version.ts";
import type { Round } from "./plan.ts";

const MOTION = ["config.device.double_tap_as_button_press", "config.display.wake_on_tap_or_motion"];

export function runsWifi({ config }: Settings): boolean {
  return config.network.wifiEnabled && config.network.wifiSsid !== "";
}

/** Whether a router on this radio sleeps between packets, and wakes without Bluetooth: an ESP32 does, unless on WiFi. */
export function sleepsAsRouter({ metadata, build }: Live, settings: Settings): boolean {
  const isEsp32 = metadata.hasWifi && metadata.hasBluetooth;
  return isEsp32 && isRouter(settings.config.device.role, build.version) && !runsWifi(settings);
}

/** Cautions for a plan that has something to write. */
export function listBoardNotes(live: Live, rounds: readonly Round[], expected: Settings): string[] {
  const { build, settings, metadata, unread } = live;
  if (rounds.length === 0) return [];
  const begins = (holds: (settings: Settings) => unknown): boolean => Boolean(holds(expected) && !holds(settings));
  const notes: string[] = [];
  const assumesAccelerometer =
    metadata.hwModel !== HardwareModel.PORTDUINO && !has(build.version, "accelerometerOptional");
  for (const path of assumesAccelerometer ? MOTION : []) {
    if (begins(fieldOf(path).read)) {
      notes.push(`Switching on ${path} can crash a board that has no accelerometer. Declare it only for one that has.`);
    }
  }
  if (isBareRepeater(build, settings) && rounds.some(({ writes }) => writes.some(setsLocation))) {
    notes.push("Setting a location can crash a REPEATER. Apply it under another role, and then change the role.");
  }
  if (begins((it) => sleepsAsRouter(live, it))) {
    notes.push(
      "As a router without WiFi, an ESP32 sleeps between packets. Press its button if it does not answer by cable or Bluetooth.",
    );
  }
  if (
    begins((it) => runsColorInterface(build, it) && it.config.bluetooth.enabled) &&
    !unread.has("config.bluetooth.enabled")
  ) {
    notes.push("With Bluetooth on, the COLOR interface is in its programming mode, and shows nothing from the mesh.");
  }
  if (begins(sleepsDeeply)) {
    notes.push("With is_power_saving, this role powers the radio down between its reports. No link answers meanwhile.");
  }
  const lacksTls = metadata.hwModel === HardwareModel.PORTDUINO || (metadata.hasEthernet && !metadata.hasWifi);
  if (lacksTls && begins(({ modules: { mqtt } }) => mqtt.enabled && mqtt.tlsEnabled && !mqtt.proxyToClientEnabled)) {
    notes.push(
      "The Linux daemon and Ethernet boards have no TLS for MQTT, and refuse it. Use proxy_to_client_enabled, or tls_enabled: false.",
    );
  }
  if (begins(({ config }) => config.lora.region === Region.LORA_24)) {
    notes.push("LORA_24 needs a 2.4 GHz modem. A radio with any other does not keep that region.");
  }
  return notes;
}

function setsLocation({ request }: Round["writes"][number]): boolean {
  return request.case === "setFixedPosition";
}
