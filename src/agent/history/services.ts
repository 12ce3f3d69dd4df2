import type { ServiceEntry } from "../service.ts";

export const HISTORY_SERVICES: readonly ServiceEntry[] = [];
