import type { Menu } from "../command.ts";

export const TALK: Menu["commands"] = {
  send: { summary: "Send a text, and see whether it arrived", load: () => import("../commands/send.ts") },
  listen: { summary: "Print the mesh's texts as they come", load: () => import("../commands/listen.ts") },
};
