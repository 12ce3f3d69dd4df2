import { BOT_SERVICES } from "./bots/services.ts";
import { HISTORY_SERVICES } from "./history/services.ts";
import type { ServiceEntry } from "./service.ts";

export const BRIDGE_SERVICES: readonly ServiceEntry[] = [
  { name: "bridge", isWanted: ({ bridge }) => bridge !== undefined, load: () => import("./bridge/service.ts") },
  { name: "mqtt-proxy", isWanted: ({ mqttProxy }) => mqttProxy, load: () => import("./sites/proxy.ts") },
];

/** Everything that runs on the shared link. Each is loaded only when wanted; they start in this order and stop in reverse. */
export const SERVICES: readonly ServiceEntry[] = [
  { name: "control", load: () => import("./control/service.ts") },
  ...BRIDGE_SERVICES,
  ...HISTORY_SERVICES,
  ...BOT_SERVICES,
  { name: "mqtt", isWanted: ({ mqtt }) => mqtt !== undefined, load: () => import("./sites/publish.ts") },
  { name: "git", isWanted: ({ pullEveryMs }) => pullEveryMs !== undefined, load: () => import("./drift/pull.ts") },
  { name: "drift", isWanted: ({ drift }) => drift !== "off", load: () => import("./drift/service.ts") },
];

/** What `fleet watch` adds to them. These look at this computer's files and ports. */
export const HOST_SERVICES: readonly ServiceEntry[] = [
  { name: "files", load: () => import("./watch-files.ts") },
  { name: "usb", isWanted: ({ drift }) => drift === "correct", load: () => import("./drift/usb.ts") },
];
