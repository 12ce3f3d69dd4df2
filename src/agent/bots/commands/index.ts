import type { MakeCommand } from "./command.ts";
import { fleet } from "./fleet.ts";
import { gpio } from "./gpio.ts";
import { help } from "./help.ts";
import { info } from "./info.ts";
import { joke } from "./joke.ts";
import { news } from "./news.ts";
import { nothing } from "./null.ts";
import { ping } from "./ping.ts";
import { reset } from "./reset.ts";
import { status } from "./status.ts";
import { weather } from "./weather.ts";

/** By name, in the order of `help`. A new command is a file in this folder and an entry here. */
export const COMMANDS: Record<string, MakeCommand> = {
  help,
  ping,
  info,
  status,
  weather,
  news,
  joke,
  gpio,
  fleet,
  reset,
  null: nothing,
};
