import type { ServiceEntry } from "../service.ts";

export const BOT_SERVICES: readonly ServiceEntry[] = [
  { name: "bots", isWanted: ({ bots }) => bots !== undefined, load: () => import("./service.ts") },
];
