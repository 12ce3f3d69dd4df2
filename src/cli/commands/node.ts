import type { Menu } from "../command.ts";

export default {
  description: "Works on one radio: a node of the manifests, by cable or over the air, or any radio at --connect URL.",
  commands: {
    info: { summary: "Show what it is, its battery and its clock", load: () => import("./node/info.ts") },
    peers: { summary: "List the nodes that it has heard", load: () => import("./node/peers.ts") },
    get: { summary: "Read settings", load: () => import("./node/get.ts") },
    set: { summary: "Write settings, and read them back", load: () => import("./node/set.ts") },
    reboot: { summary: "Restart it, and wait for it", load: () => import("./node/reboot.ts") },
    shutdown: { summary: "Switch it off", load: () => import("./node/shutdown.ts") },
    reset: { summary: "Give it factory settings", load: () => import("./node/reset.ts") },
    logs: { summary: "Follow its log", load: () => import("./node/logs.ts") },
    traceroute: { summary: "Show the way to a node and back", load: () => import("./node/traceroute.ts") },
    "set-time": { summary: "Set its clock to this computer's", load: () => import("./node/set-time.ts") },
  },
} satisfies Menu;
