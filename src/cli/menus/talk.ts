import type { Menu } from "../command.ts";

export const TALK: Menu["commands"] = {
  chat: { summary: "Talk on the mesh, in a terminal client", load: () => import("../commands/chat.ts") },
  send: { summary: "Send a text, and see whether it arrived", load: () => import("../commands/send.ts") },
  listen: { summary: "Print the mesh's texts as they come", load: () => import("../commands/listen.ts") },
};
