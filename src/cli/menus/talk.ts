import type { Menu } from "../command.ts";

export const TALK: Menu["commands"] = {};
