import type { Field } from "./fields.ts";
import type { Value } from "./values.ts";
import type { Version } from "./version.ts";

/** The first release that has a field (`name`) or acts on an enum value (`name=VALUE`), where that is after 2.5.0. */
const FIRST_RELEASE: Record<string, Version> = {
  detection_trigger_type: 2_005_003,
  health_measurement_enabled: 2_005_005,
  health_update_interval: 2_005_005,
  health_screen_enabled: 2_005_006,
  "region=PH_433": 2_005_006,
  "region=PH_868": 2_005_006,
  "region=PH_915": 2_005_006,
  "rebroadcast_mode=NONE": 2_005_007,
  "rebroadcast_mode=CORE_PORTNUMS_ONLY": 2_005_008,
  set_ignored_node: 2_005_013,
  transmit_over_lora: 2_005_013,
  "role=ROUTER_LATE": 2_005_018,
  enabled_protocols: 2_005_019,
  use_12h_clock: 2_005_021,
  "mode=VE_DIRECT": 2_006_007,
  is_unmessagable: 2_006_008,
  should_report_location: 2_006_008,
  ipv6_enabled: 2_006_010,
  buzzer_mode: 2_006_011,
  "region=ANZ_433": 2_007_000,
  "region=KZ_433": 2_007_001,
  "region=KZ_863": 2_007_001,
  "buzzer_mode=DIRECT_MSG_ONLY": 2_007_003,
  "mode=MS_CONFIG": 2_007_004,
  "region=BR_902": 2_007_004,
  "region=NP_865": 2_007_004,
  clear_on_reboot: 2_007_008,
  "role=CLIENT_BASE": 2_007_010,
  device_telemetry_enabled: 2_007_010,
  use_long_node_name: 2_007_010,
  is_muted: 2_007_013,
  "modem_preset=LONG_TURBO": 2_007_017,
  air_quality_screen_enabled: 2_007_018,
  "mode=LOG": 2_007_018,
  "mode=LOGTEXT": 2_007_018,
  enable_message_bubbles: 2_007_019,
  node_status: 2_007_020,
};

/** The release that a radio needs in order to hold this value. A field that it lacks reads as zero, so zero needs none. */
export function firstReleaseWith({ desc }: Field, value: Value): Version {
  if (!value || (Array.isArray(value) && value.length === 0)) return 0;
  const choice = `${desc.name}=${desc.enum?.value[value as number]?.name}`;
  return Math.max(FIRST_RELEASE[desc.name] ?? 0, FIRST_RELEASE[choice] ?? 0);
}
