// Applies that both virtual and real radios are put through. Each starts where the one before it ended.
const PRIVATE = {
  Alpine: { passphrase: "a long test passphrase", position_precision: 32 },
  Ops: { psk: Buffer.alloc(32, 9).toString("base64") },
  Late: { psk: Buffer.alloc(16, 3).toString("base64") },
};

export const ROUTER = {
  define: PRIVATE,
  channels: ["Alpine", "Ops"],
  owner: { long_name: "North Ridge", short_name: "RDGE" },
  config: {
    device: { role: "ROUTER", rebroadcast_mode: "ALL", node_info_broadcast_secs: "4h" },
    display: { screen_on_secs: 30 },
    power: { ls_secs: 600 },
    position: { position_broadcast_secs: "15m" },
    lora: { region: "EU_868", ignore_mqtt: false },
  },
  module_config: { telemetry: { device_update_interval: "10m" }, mqtt: { root: "msh/rescue" } },
};

const withLora = (node, lora) => ({ ...node, config: { ...node.config, lora: { ...node.config.lora, ...lora } } });

export const GROWN = { ...withLora(ROUTER, { hop_limit: 5 }), channels: ["Alpine", "Ops", "Late"] };

const EXTRAS = {
  ...GROWN,
  location: { lat: 46.55, lon: 7.98, alt: 2100 },
  canned_messages: ["On my way", "Need help"],
  admins: [Buffer.alloc(32, 5).toString("base64")],
  favorites: ["!0badcafe"],
  ignored: ["!0000dead"],
};

const MOVED = {
  ...withLora(EXTRAS, { modem_preset: "MEDIUM_FAST", tx_power: 0 }),
  channels: ["Ops", "Alpine"],
  ringtone: "beep:d=4,o=5,b=100:c",
  module_config: {
    ...ROUTER.module_config,
    external_notification: { enabled: true },
    statusmessage: { node_status: "on duty" },
  },
};

/** Name, the node's settings, and the reboots that it must take. */
export const SCENARIOS = [
  ["a router with its own names and private channels", ROUTER, 1],
  ["a new channel and hop limit", GROWN, 0],
  ["a location, messages, an admin and peers", EXTRAS, 0],
  ["another preset, reordered channels and a ringtone", MOVED, 1],
  [
    "no fixed position and no peers",
    { config: { position: { fixed_position: false } }, favorites: [], ignored: [], admins: [] },
    0,
  ],
  [
    "another role that overwrites what is declared",
    { config: { device: { role: "TAK_TRACKER" }, position: { position_broadcast_secs: 600 } } },
    1,
  ],
];

/** The text of a manifest with one node, `a`. */
export function manifestOf({ define, ...node }, connect) {
  return JSON.stringify({ channels: define, nodes: { a: { connect, ...node } } }, null, 1);
}
