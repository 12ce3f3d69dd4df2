import { SCAN_LINKS } from "../../link/scan.ts";
import { FleetError } from "../../support/errors.ts";
import { THEMES } from "../../tui/text/theme-names.ts";
import { defineCommand } from "../command.ts";
import { readTalkFlags, TALK_FLAGS } from "../talk-flags.ts";

export default defineCommand({
  description:
    "Talks on the mesh in a full-screen terminal client. It attaches to the running agent, or else to a radio itself. " +
    "F1 shows its keys.",
  flags: {
    theme: { type: "string", choices: THEMES, help: "The colours, which are remembered" },
    log: { type: "string", hint: "FILE", help: "Append every message to this file" },
    bot: { type: "boolean", help: "Run the bots, when there is no agent to" },
    link: { type: "string", choices: [...SCAN_LINKS], multiple: true, help: "Look for radios only here" },
    ...TALK_FLAGS,
  },
  examples: ["fleet chat", "fleet chat --connect serial://auto --theme amber", "fleet chat --bot --log messages.log"],
  async run({ flags }, io) {
    const { target, place, options } = readTalkFlags(flags, io);
    if (!io.ask || !io.terminal || !process.stdout.isTTY)
      throw new FleetError(
        "usage",
        "fleet chat needs a terminal. Use ssh -t, or in a script fleet send and fleet listen.",
      );
    const { runChat } = await import("../../tui/run.ts");
    await runChat({
      ...{ place, theme: flags.theme, logFile: flags.log },
      target: (target.site ?? target.url) ? target : undefined,
      open: { ...options, keepsHistory: true, checksDrift: true, runsBots: flags.bot },
      links: SCAN_LINKS.filter((link) => flags.link.length === 0 || flags.link.includes(link)),
    });
  },
});
