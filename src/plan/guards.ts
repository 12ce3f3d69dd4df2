import { fieldOf } from "../firmware/fields.ts";
import { isSame } from "../firmware/in-sync.ts";
import type { Live } from "../firmware/live.ts";
import { pinsInUse, runsColorInterface, sleepsDeeply } from "../firmware/modules.ts";
import { ADMIN_KEYS, IS_MANAGED, PRIVATE_KEY } from "../firmware/paths.ts";
import { DisplayMode, HardwareModel, Region } from "../firmware/protobufs.ts";
import type { Settings } from "../firmware/settings.ts";
import { sameValue } from "../firmware/values.ts";
import { runsWifi, sleepsAsRouter } from "./board-notes.ts";
import type { Circumstances } from "./plan.ts";

/** A change that can take away the means of changing it back. */
export interface Hazard {
  paths: readonly string[];
  /** It acts the moment it is written, so inside a transaction it would block the commit. */
  actsAtOnce: boolean;
  /** Why it is refused. Nothing when it has been shown to be safe. */
  refusal?: string;
}

interface Situation extends Circumstances {
  before: Settings;
  after: Settings;
  live: Live;
  changes(...paths: string[]): boolean;
}

type Guard = { paths: string[]; actsAtOnce?: boolean; refusal: string; applies(situation: Situation): boolean };

const network = (...names: string[]): string[] => names.map((name) => `config.network.${name}`);
const STATIC_ADDRESS = network("ipv4_config.ip", "ipv4_config.gateway", "ipv4_config.subnet");

const isNetworked = ({ link }: Circumstances): boolean => link === "tcp" || link === "http" || link === "https";
const hasAdmin = ({ config }: Settings, key?: Uint8Array): boolean =>
  config.security.adminKey.some((admin) => sameValue(admin, key));

const GUARDS: readonly Guard[] = [
  {
    paths: network("wifi_enabled", "wifi_ssid", "wifi_psk"),
    refusal: "It switches off WiFi or changes its credentials, and this radio is reached over the network.",
    applies: (s) =>
      isNetworked(s) &&
      s.before.config.network.wifiEnabled &&
      s.changes(...network("wifi_enabled", "wifi_ssid", "wifi_psk")),
  },
  {
    paths: network("eth_enabled"),
    refusal: "It switches off Ethernet, and this radio is reached over the network.",
    applies: (s) => isNetworked(s) && s.before.config.network.ethEnabled && !s.after.config.network.ethEnabled,
  },
  {
    paths: [...network("address_mode"), ...STATIC_ADDRESS],
    refusal: "It changes the address at which this radio is reached.",
    applies: (s) => {
      const { wifiEnabled, ethEnabled, addressMode } = s.before.config.network;
      return (
        isNetworked(s) &&
        (wifiEnabled || ethEnabled) &&
        s.changes(...network("address_mode"), ...(addressMode ? STATIC_ADDRESS : []))
      );
    },
  },
  {
    paths: ["config.bluetooth.enabled", "config.display.displaymode"],
    refusal: "It switches off Bluetooth, by which this radio is reached.",
    // The model cannot see whether there is a colour screen, and with one that mode leaves Bluetooth off.
    applies: (s) =>
      s.link === "ble" &&
      (!s.after.config.bluetooth.enabled || s.after.config.display.displaymode === DisplayMode.COLOR),
  },
  {
    paths: network("wifi_enabled", "wifi_ssid"),
    refusal: "It switches on WiFi, and then an ESP32 no longer starts Bluetooth, by which this radio is reached.",
    applies: (s) => s.link === "ble" && s.live.metadata.hasWifi && runsWifi(s.after) && !runsWifi(s.before),
  },
  {
    paths: ["config.device.role"],
    refusal:
      "It makes a router of an ESP32, which then sleeps and wakes without Bluetooth, by which this radio is reached.",
    applies: (s) => s.link === "ble" && sleepsAsRouter(s.live, s.after) && !sleepsAsRouter(s.live, s.before),
  },
  {
    paths: ["config.display.displaymode"],
    refusal: "The COLOR display mode starts no TCP or HTTP server, and this radio is reached over the network.",
    applies: ({ live: { build }, ...s }) =>
      isNetworked(s) && runsColorInterface(build, s.after) && !runsColorInterface(build, s.before),
  },
  {
    paths: ["config.security.serial_enabled"],
    actsAtOnce: true,
    refusal: "It switches off the serial console, by which this radio is reached.",
    applies: (s) =>
      s.link === "serial" && !s.after.config.security.serialEnabled && s.changes("config.security.serial_enabled"),
  },
  {
    paths: ["module_config.serial.enabled", "module_config.serial.override_console_serial_port"],
    refusal: "It gives the serial console, by which this radio is reached, to the serial module.",
    applies: (s) => {
      const takesConsole = ({ modules: { serial } }: Settings): boolean =>
        serial.enabled && serial.overrideConsoleSerialPort;
      return s.link === "serial" && takesConsole(s.after) && !takesConsole(s.before);
    },
  },
  {
    paths: [ADMIN_KEYS],
    actsAtOnce: true,
    refusal: "It removes the admin key of the gateway that this node is reached through.",
    applies: (s) => s.link === "mesh" && s.changes(ADMIN_KEYS) && !hasAdmin(s.after, s.gatewayKey),
  },
  {
    paths: [PRIVATE_KEY],
    actsAtOnce: true,
    refusal: "It replaces the key of a node that is reached over the air, and the gateway still holds the old one.",
    applies: (s) => s.link === "mesh" && s.changes(PRIVATE_KEY),
  },
  {
    paths: ["config.lora.tx_enabled"],
    actsAtOnce: true,
    refusal: "It stops the transmitter of a node that is reached over the air, which could then never answer.",
    applies: (s) => s.link === "mesh" && !s.after.config.lora.txEnabled,
  },
  {
    paths: ["config.lora.region"],
    actsAtOnce: true,
    refusal: "It takes the region from a node that is reached over the air, which then stops transmitting.",
    applies: (s) => s.link === "mesh" && s.after.config.lora.region === Region.UNSET && s.changes("config.lora.region"),
  },
  {
    paths: ["config.lora.region"],
    refusal: "Without a 2.4 GHz modem, a node that is given LORA_24 is left with no region, and stops transmitting.",
    applies: (s) =>
      s.link === "mesh" && s.after.config.lora.region === Region.LORA_24 && s.changes("config.lora.region"),
  },
  {
    // No path is held back for it: most often the pin is right, and the link stays.
    paths: [],
    refusal:
      "It puts a new GPIO pin to use. The Linux daemon no longer starts with a pin above those in its config.yaml, and a board may have its modem there.",
    applies: (s) =>
      (s.link === "mesh" || s.live.metadata.hwModel === HardwareModel.PORTDUINO) &&
      pinsInUse(s.after).some((pin) => !pinsInUse(s.before).includes(pin)),
  },
  {
    paths: ["config.power.is_power_saving", "config.device.role"],
    refusal:
      "A tracker or sensor with is_power_saving hears nothing between its reports, and this one is reached over the air.",
    applies: (s) => s.link === "mesh" && sleepsDeeply(s.after) && !sleepsDeeply(s.before),
  },
  {
    paths: ["owner.is_licensed"],
    refusal: "A licensed node uses no keys, so it could no longer be administered over the air.",
    applies: (s) => s.link === "mesh" && s.after.owner.isLicensed && s.changes("owner.is_licensed"),
  },
];

/** The ways in which going from the live settings to `after` could lock the user out. */
export function findHazards(live: Live, after: Settings, circumstances: Circumstances): Hazard[] {
  const before = live.settings;
  const changes = (...paths: string[]): boolean =>
    paths.map(fieldOf).some((field) => !isSame(field, field.read(before), field.read(after)));
  const situation = { ...circumstances, before, after, live, changes };
  const hazards: Hazard[] = GUARDS.filter((guard) => guard.applies(situation)).map(
    ({ paths, actsAtOnce = false, refusal }) => ({ paths, actsAtOnce, refusal }),
  );
  if (!after.config.security.isManaged || before.config.security.isManaged) return hazards;

  const isProved = [circumstances.gatewayKey, ...(circumstances.provenAdmins ?? [])].some((key) =>
    hasAdmin(after, key),
  );
  const refusal =
    "A managed radio refuses all local admin, and remote admin of this one has not been proved. Apply its admins first, with one of them on a cable and in range.";
  return [...hazards, { paths: [IS_MANAGED], actsAtOnce: true, refusal: isProved ? undefined : refusal }];
}
