import type { Menu } from "../command.ts";

export const OPERATE: Menu["commands"] = {
  status: {
    heading: "Operate",
    summary: "Show which nodes answer, their batteries and their drift",
    load: () => import("../commands/status.ts"),
  },
  node: { summary: "Read, set, restart, reset or trace one radio", load: () => import("../commands/node.ts") },
  secret: { summary: "Keep passphrases and keys in git, encrypted", load: () => import("../commands/secret.ts") },
  keys: { summary: "Back up and restore the nodes' identities", load: () => import("../commands/keys.ts") },
  export: {
    summary: "Write a node's settings for other tools and phones",
    load: () => import("../commands/export.ts"),
  },
};
