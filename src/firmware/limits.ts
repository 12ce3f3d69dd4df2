import { type DescField, type DescMessage, isMessage } from "@bufbuild/protobuf";

/** The room that the firmware has for a field. A message that overflows any of them is dropped whole. */
export interface Capacity {
  /** For text (in UTF-8) and keys. */
  bytes?: number;
  items?: number;
  range?: readonly [least: number, most: number];
}

const BYTE: Capacity = { range: [0, 255] };
const SIGNED_BYTE: Capacity = { range: [-128, 127] };
const WORD: Capacity = { range: [0, 65535] };
const KEY: Capacity = { bytes: 32 };

const CAPACITIES: Record<string, Record<string, Capacity>> = {
  AdminMessage: { set_canned_message_module_messages: { bytes: 200 }, set_ringtone_message: { bytes: 230 } },
  AmbientLightingConfig: { current: BYTE, red: BYTE, green: BYTE, blue: BYTE },
  AudioConfig: { ptt_pin: BYTE, i2s_ws: BYTE, i2s_sd: BYTE, i2s_din: BYTE, i2s_sck: BYTE },
  CannedMessageConfig: { allow_input_source: { bytes: 15 } },
  Channel: { index: SIGNED_BYTE },
  ChannelSettings: { name: { bytes: 11 }, psk: KEY },
  DetectionSensorConfig: { name: { bytes: 19 }, monitor_pin: BYTE },
  DeviceConfig: { tzdef: { bytes: 64 } },
  ExternalNotificationConfig: { output_vibra: BYTE, output_buzzer: BYTE, nag_timeout: WORD },
  HamParameters: { call_sign: { bytes: 7 }, short_name: { bytes: 4 } },
  LoRaConfig: {
    bandwidth: WORD,
    coding_rate: BYTE,
    tx_power: SIGNED_BYTE,
    channel_num: WORD,
    ignore_incoming: { items: 3 },
  },
  MQTTConfig: { address: { bytes: 63 }, username: { bytes: 63 }, password: { bytes: 31 }, root: { bytes: 31 } },
  NetworkConfig: {
    wifi_ssid: { bytes: 32 },
    wifi_psk: { bytes: 64 },
    ntp_server: { bytes: 32 },
    rsyslog_server: { bytes: 32 },
  },
  PowerConfig: { device_battery_ina_address: BYTE },
  RemoteHardwareConfig: { available_pins: { items: 4 } },
  RemoteHardwarePin: { gpio_pin: BYTE, name: { bytes: 14 } },
  SecurityConfig: { public_key: KEY, private_key: KEY, admin_key: { ...KEY, items: 3 } },
  StatusMessageConfig: { node_status: { bytes: 79 } },
  User: { id: { bytes: 15 }, long_name: { bytes: 39 }, short_name: { bytes: 4 }, public_key: KEY },
};

/** The most that one packet carries between a client and its radio. */
export const MAX_PAYLOAD_BYTES = 233;

export function capacityOf(field: DescField): Capacity {
  return CAPACITIES[field.parent.name]?.[field.name] ?? {};
}

/** Whether the firmware can decode this message. */
export function fitsFirmware(schema: DescMessage, message: object): boolean {
  return schema.fields.every((field) => {
    const variant: { case?: string; value?: unknown } | undefined =
      field.oneof && Reflect.get(message, field.oneof.localName);
    if (variant && variant.case !== field.localName) return true;
    const value: unknown = variant ? variant.value : Reflect.get(message, field.localName);
    const items: unknown[] = Array.isArray(value) ? value : [value];
    return items.length <= (capacityOf(field).items ?? items.length) && items.every((item) => fitsField(field, item));
  });
}

function fitsField(field: DescField, value: unknown): boolean {
  const { bytes, range } = capacityOf(field);
  if (field.message && isMessage(value)) return fitsFirmware(field.message, value);
  if (typeof value === "number") return !range || (value >= range[0] && value <= range[1]);
  if (typeof value === "string" || value instanceof Uint8Array) return !bytes || Buffer.byteLength(value) <= bytes;
  return true;
}
