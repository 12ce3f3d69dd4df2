import type { Menu } from "../command.ts";

export const WORKBENCH: Menu["commands"] = {};
