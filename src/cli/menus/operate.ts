import type { Menu } from "../command.ts";

export const OPERATE: Menu["commands"] = {
  export: {
    heading: "Operate",
    summary: "Write a node's settings for other tools and phones",
    load: () => import("../commands/export.ts"),
  },
};
