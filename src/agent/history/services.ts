import type { ServiceEntry } from "../service.ts";

/** Each needs those before it. */
export const HISTORY_SERVICES: readonly ServiceEntry[] = [
  { name: "history", load: () => import("./service.ts") },
  { name: "outbox", load: () => import("../outbox/service.ts") },
  { name: "alerts", load: () => import("../notify/alerts.ts") },
  {
    name: "notify",
    isWanted: ({ sms, webhooks }) => sms !== undefined || webhooks.length > 0,
    load: () => import("../notify/service.ts"),
  },
  { name: "api", load: () => import("../api/service.ts") },
  { name: "http", isWanted: ({ http }) => http !== undefined, load: () => import("../api/http-service.ts") },
];
