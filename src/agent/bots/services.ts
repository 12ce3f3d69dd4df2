import type { ServiceEntry } from "../service.ts";

export const BOT_SERVICES: readonly ServiceEntry[] = [];
