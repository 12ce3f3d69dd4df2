# yaml-language-server: $schema=../schemas/fleet.schema.json
version: 1

profiles:
  base:
    channels: [General, Public]
    config:
      lora: { region: EU_868, modem_preset: LONG_FAST, hop_limit: 3 }
      device: { node_info_broadcast_secs: 3h }
    module_config:
      telemetry: { device_update_interval: 12h }

  router:
    profiles: [base]
    admins: [gateway]
    config:
      device: { role: ROUTER, rebroadcast_mode: ALL }
      display: { screen_on_secs: 30s }
