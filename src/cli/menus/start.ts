import type { Menu } from "../command.ts";

export const START: Menu["commands"] = {
  demo: {
    heading: "Start",
    summary: "See the whole story on virtual radios",
    load: () => import("../commands/demo.ts"),
  },
  init: { summary: "Start a fleet, guided or by flags", load: () => import("../commands/init.ts") },
  scan: { summary: "Find radios on USB, Bluetooth and the network", load: () => import("../commands/scan.ts") },
  import: {
    summary: "Turn a radio, a file or a channel URL into a manifest",
    load: () => import("../commands/import.ts"),
  },
  sim: { summary: "Run virtual radios on loopback or serial ports", load: () => import("../commands/sim.ts") },
};
