import type { Menu } from "../command.ts";

export const WORKBENCH: Menu["commands"] = {
  doctor: {
    heading: "Workbench",
    summary: "Check this computer, and prove that the nodes hear each other",
    load: () => import("../commands/doctor.ts"),
  },
  flash: { summary: "Put firmware on a node, and keep its identity", load: () => import("../commands/flash.ts") },
  boards: { summary: "List the boards that the firmware is built for", load: () => import("../commands/boards.ts") },
  build: { summary: "Build the firmware for a board", load: () => import("../commands/build.ts") },
  power: { summary: "Switch a node's USB power", load: () => import("../commands/power.ts") },
  mcp: { summary: "Offer all of this to an assistant, as an MCP server", load: () => import("../commands/mcp.ts") },
};
