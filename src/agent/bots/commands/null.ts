import type { MakeCommand } from "./command.ts";

export const nothing: MakeCommand = () => ({
  help: "Contemplates the void.",
  run: () => "All is nothingness",
});
