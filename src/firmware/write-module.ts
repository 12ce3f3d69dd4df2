import type { Draft } from "./device.ts";
import { type ModuleConfig, SerialMode } from "./protobufs.ts";
import { HOUR } from "./roles.ts";
import { saveChanges } from "./save.ts";
import { storeSection } from "./settings.ts";
import { unmask } from "./write-secrets.ts";

export const MIN_NEIGHBOR_INTERVAL = 4 * HOUR;
export const DEFAULT_NEIGHBOR_INTERVAL = 6 * HOUR;
export const PUBLIC_BROKER = "mqtt.meshtastic.org";

const CONSOLE_MODES = [SerialMode.NMEA, SerialMode.CALTOPO, SerialMode.MS_CONFIG];
const PUBLIC_BROKER_PORTS = [1883, 8883];

/** `set_module_config`: always a reboot, even when nothing changed, except for the status message. */
export function writeModule(draft: Draft, written: ModuleConfig): void {
  const section = written.payloadVariant.case;
  const objection = objectionTo(draft, written);
  if (objection) {
    draft.warn(objection, true);
    draft.refuse();
    return;
  }
  const isStatus = section === "statusmessage";
  const { password } = draft.ram.modules.mqtt;
  if (!isStatus || draft.has("statusMessage")) storeSection(draft.ram.modules, written);

  const { mqtt, neighborInfo } = draft.ram.modules;
  mqtt.password = unmask(mqtt.password, password, draft.version);
  const isTooOften = neighborInfo.updateInterval < MIN_NEIGHBOR_INTERVAL;
  if (section === "neighborInfo" && isTooOften && draft.has("neighborFloorOnWrite")) {
    const reason = `in place of anything below ${MIN_NEIGHBOR_INTERVAL}`;
    draft.force(neighborInfo, { updateInterval: DEFAULT_NEIGHBOR_INTERVAL }, reason);
  }

  const reboot = !isStatus || !draft.has("statusMessage");
  const cutsBluetooth = (section === "mqtt" || section === "serial") && draft.has("modulesStopBluetoothInTransaction");
  if (cutsBluetooth || (reboot && !draft.device.inTransaction)) draft.outcome.bluetoothOff = true;
  saveChanges(draft, ["modules"], reboot);
}

function objectionTo(draft: Draft, { payloadVariant: written }: ModuleConfig): string | undefined {
  if (written.case === "mqtt" && draft.has("mqttChecked")) {
    const { enabled, proxyToClientEnabled, address } = written.value;
    const [host = "", port] = address.split(":");
    if (enabled && !proxyToClientEnabled && draft.device.build.noNetwork) {
      return "MQTT on a radio without WiFi or Ethernet needs proxy_to_client_enabled.";
    }
    if ((host === "" || host === PUBLIC_BROKER) && Number(port) > 0 && !PUBLIC_BROKER_PORTS.includes(Number(port))) {
      return "The public MQTT server takes no other port than 1883 or 8883.";
    }
  }
  if (written.case === "serial" && draft.has("serialChecked")) {
    if (written.value.overrideConsoleSerialPort && !CONSOLE_MODES.includes(written.value.mode)) {
      return "override_console_serial_port needs the mode NMEA, CALTOPO or MS_CONFIG.";
    }
  }
  return undefined;
}
