import type { YamlMap } from "../edit.ts";

/** What a new fleet starts from. Questions and flags can change the region, the preset and the channels. */
export interface Template {
  summary: string;
  region?: string;
  preset?: string;
  /** The position precision of each channel, the primary first. */
  channels: Readonly<Record<string, number>>;
  /** Lowered to the region's limit. */
  txPower?: number;
  /** Sections other than `lora`. */
  config: YamlMap;
}

export const TEMPLATES = {
  basic: { summary: "A region, a preset and private channels", channels: { General: 32 }, config: {} },
  zerocomm: {
    summary: "The settings and four channels of the ZeroComm setup tool",
    region: "US",
    preset: "MEDIUM_FAST",
    channels: { General: 32, Priority: 0, Immediate: 0, waypoints: 0 },
    txPower: 20,
    config: {
      device: { role: "CLIENT", node_info_broadcast_secs: "3h" },
      position: {
        gps_mode: "ENABLED",
        gps_update_interval: "60s",
        position_broadcast_secs: "1h",
        position_broadcast_smart_enabled: true,
        broadcast_smart_minimum_interval_secs: "30s",
        broadcast_smart_minimum_distance: 50,
      },
      bluetooth: { enabled: true, mode: "RANDOM_PIN" },
    },
  },
} as const satisfies Record<string, Template>;

export type TemplateName = keyof typeof TEMPLATES;
