import { keepFresh } from "../fresh-file.ts";
import type { MakeCommand } from "./command.ts";

export const joke: MakeCommand = async ({ config, host: { counters, log } }) => {
  if (config.jokes === undefined) return undefined;
  const current = keepFresh(config.jokes, (await import("../jokes.ts")).parseJokes, log);
  return {
    help: "Tells the next joke.",
    run() {
      const jokes = current();
      const row = counters.now.joke < jokes.length ? counters.now.joke : 0;
      counters.set({ joke: row + 1 });
      return jokes[row] as string;
    },
  };
};
