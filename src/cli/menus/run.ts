import type { Menu } from "../command.ts";

export const RUN: Menu["commands"] = {
  watch: {
    heading: "Run",
    summary: "Run a gateway's agent: drift, bridge, history, dashboard and bots",
    load: () => import("../commands/watch.ts"),
  },
  bridge: { summary: "Share one radio among many clients, over TCP", load: () => import("../commands/bridge.ts") },
  service: { summary: "Print a systemd unit for the agent", load: () => import("../commands/service.ts") },
};
