import type { Menu } from "../command.ts";

export const RUN: Menu["commands"] = {};
