import type { Menu } from "../command.ts";

export const BOTS: Menu["commands"] = {};
