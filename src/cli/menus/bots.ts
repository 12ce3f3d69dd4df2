import type { Menu } from "../command.ts";

const BOT: Menu = {
  description: "The bots that fleet watch runs.",
  commands: {
    try: { summary: "Talk to the declared bots, with no radio", load: () => import("../commands/bot-try.ts") },
  },
};

export const BOTS: Menu["commands"] = {
  bot: { summary: "Try the bots in the terminal", load: async () => ({ default: BOT }) },
};
