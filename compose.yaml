# Runs the agent of a fleet repository: FLEET_REPO=/path/to/it docker compose up --detach
services:
  agent:
    build: .
    # With several agents, name the gateway: [watch, north-gate]
    command: [watch]
    restart: unless-stopped
    init: true
    # A correction that is under way is given a minute.
    stop_grace_period: 75s
    # The repository's owner, so that fleet commands outside the container reach the agent too.
    user: "${FLEET_UID:-1000}:${FLEET_GID:-1000}"
    # The manifests then decide what listens where, and mDNS reaches the network.
    network_mode: host
    environment:
      - FLEET_AGE_KEY
    volumes:
      - "${FLEET_REPO:?Set FLEET_REPO to the folder that holds fleet/}:/repo"
      # For a radio on Bluetooth:
      # - /run/dbus/system_bus_socket:/run/dbus/system_bus_socket
      # For a radio on USB, whose port may come back under another name after a reboot:
      # - /dev:/dev
    # device_cgroup_rules: ["c 166:* rw", "c 188:* rw"]
    # group_add: [dialout]
    healthcheck:
      test: [CMD, fleet, watch, --health]
      interval: 30s
      timeout: 15s
      start_period: 2m
    logging:
      driver: local
