import { FleetError } from "../../../support/errors.ts";
import { splitText } from "../../outbox/split.ts";
import type { MakeCommand } from "./command.ts";

export const news: MakeCommand = async ({ config: { news: feed, reply }, host }) => {
  if (!feed) return undefined;
  const { fetchHeadlines } = await import("../feed.ts");
  return {
    help: "Gives the latest headlines.",
    async run() {
      const lines = (await fetchHeadlines(host, feed)).map((title, index) => `${index + 1}. ${title}`);
      if (lines.length === 0) throw new FleetError("refused", "The news feed has no headlines.");
      // Half a headline can say the opposite of the whole.
      while (lines.length > 1 && splitText(lines.join("\n"), reply.maxBytes).length > reply.maxParts) lines.pop();
      return lines.join("\n");
    },
  };
};
