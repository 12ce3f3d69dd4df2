// One small file of each kind that import reads.
import { create, toBinary } from "@bufbuild/protobuf";
import { DeviceProfileSchema } from "../../../src/firmware/client-protobufs.ts";
import { base64Of, keyOf, urlOf } from "./project.ts";

export const TEAM_URL = urlOf(
  [
    { name: "Team", psk: keyOf(1), position_precision: 32 },
    { name: "Ops", psk: keyOf(2) },
  ],
  { region: 3, modem_preset: 4, hop_limit: 4, tx_enabled: true },
);

export const OFFICIAL = `owner: Hütte Süd
owner_short: '0009'
channel_url: ${TEAM_URL}
location: { lat: 46.55, lon: -7.98, alt: 2100 }
config:
  device:
    role: CLIENT_MUTE
  network:
    wifiSsid: hut
    wifiPsk: 01234567
  security:
    privateKey: base64:${base64Of(72)}
    adminKey:
    - base64:${base64Of(5)}
    - 'base64:'
`;

export const PROFILE = toBinary(
  DeviceProfileSchema,
  create(DeviceProfileSchema, {
    longName: "Hütte Süd",
    shortName: "0009",
    channelUrl: TEAM_URL,
    fixedPosition: { latitudeI: 465_500_000, longitudeI: -79_800_000, altitude: 2100 },
    config: {
      device: { role: 1, nodeInfoBroadcastSecs: 10_800 },
      network: { wifiSsid: "hut", wifiPsk: "01234567", ntpServer: "meshtastic.pool.ntp.org" },
      security: { privateKey: keyOf(72), adminKey: [keyOf(5)], serialEnabled: true },
    },
  }),
);

export const ZEROCOMM = {
  _meta: { tool: "meshtastic_admin", version: "1.0", saved: "2025-03-04", node_id: "!a1b2c3d4", include_keys: true },
  identity: {
    node_id: "!a1b2c3d4",
    long_name: "Café",
    short_name: "12e3",
    hw_model: "HELTEC_V3",
    firmware_version: "2.6.11.60ec05e",
  },
  lora: { region: "US", modem_preset: "MEDIUM_FAST", tx_power: 20, hop_limit: 3 },
  device: { role: "CLIENT" },
  position: { gps_mode: 1, gps_update_interval: 60 },
  bluetooth: { enabled: true, mode: "RANDOM_PIN" },
  channels: [
    { index: 0, name: "General", role: "PRIMARY", psk_b64: base64Of(1), psk_display: "AES", position_precision: 32 },
    { index: 1, name: "", role: "DISABLED", psk_b64: "", psk_display: "none", position_precision: 0 },
    { index: 2, name: "Priority", role: "SECONDARY", psk_b64: base64Of(2), psk_display: "AES", position_precision: 0 },
  ],
};

export const ROSTER = `Name,Node ID,Address,Long name,Short name,Profile,Lat,Lon
gateway,!a1b2c3d4,192.0.2.20,Hütte Süd,0009,Base,46.5,-7.25
ridge,0badcafe,/dev/ttyUSB0,Ridge,RDG,base,,
spare,,,,,,,
`;
