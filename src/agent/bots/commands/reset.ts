import type { MakeCommand } from "./command.ts";

export const reset: MakeCommand = ({ forget }) => ({
  help: "Makes the bot forget its conversations with you.",
  run(_, asker) {
    if (asker) forget(asker.id);
    return "I have forgotten our conversation.";
  },
});
