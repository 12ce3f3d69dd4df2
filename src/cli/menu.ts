import type { Menu } from "./command.ts";
import { BOTS } from "./menus/bots.ts";
import { CHANGE } from "./menus/change.ts";
import { OPERATE } from "./menus/operate.ts";
import { RUN } from "./menus/run.ts";
import { START } from "./menus/start.ts";
import { TALK } from "./menus/talk.ts";
import { WORKBENCH } from "./menus/workbench.ts";

export const MAIN_MENU: Menu = {
  description: "Meshtastic radios as code: declare them in YAML, see the difference, apply it, and read it back.",
  commands: {
    ...START,
    ...CHANGE,
    ...OPERATE,
    ...RUN,
    ...TALK,
    ...BOTS,
    ...WORKBENCH,
    completion: {
      summary: "Print a completion script for bash, zsh or fish",
      load: async () => ({ default: (await import("./commands/completion.ts")).completionOf(MAIN_MENU) }),
    },
  },
};
