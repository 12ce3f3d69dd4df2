import { BOT_SERVICES } from "./bots/services.ts";
import { HISTORY_SERVICES } from "./history/services.ts";
import type { ServiceEntry } from "./service.ts";

/** Everything that runs on the shared link. Each is loaded only when wanted; they start in this order and stop in reverse. */
export const SERVICES: readonly ServiceEntry[] = [...HISTORY_SERVICES, ...BOT_SERVICES];
