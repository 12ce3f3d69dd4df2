import { chmodSync, rmSync } from "node:fs";
import type { Server } from "node:http";
import { join } from "node:path";
import { messageOf } from "../../support/errors.ts";
import { PRIVATE_FILE } from "../../support/write-file.ts";
import { API_SOCKET } from "../client/find.ts";
import type { Agent, Service } from "../service.ts";
import { withSocketPath } from "../socket-path.ts";
import { type Api, createApi } from "./app.ts";
import { Frames } from "./frames.ts";
import { closeServer, listen } from "./listen.ts";

declare module "../service.ts" {
  interface Offers {
    api?: { routes: Api; frames: Frames };
  }
}

/** The API on a socket in the agent's private folder. Whoever can open that can read the fleet's state anyway. */
export default async function startApi(agent: Agent): Promise<Service> {
  const frames = new Frames(agent);
  const routes = createApi(agent, frames);
  agent.offers.api = { routes, frames };

  const path = join(agent.folder, API_SOCKET);
  let server: Server | undefined;
  try {
    rmSync(path, { force: true });
    const answer = (request: Request): Response | Promise<Response> => routes.fetch(request, { origin: "local" });
    server = await withSocketPath(path, (short) => listen({ path: short }, answer));
    chmodSync(path, PRIVATE_FILE);
  } catch (error) {
    // Some file systems have no sockets, which is no reason to leave the radio unattended.
    agent.log.child("api").warn(`fleet chat, send and listen cannot reach this agent: ${messageOf(error)}`);
  }
  return {
    stop() {
      frames.stop();
      if (!server) return;
      closeServer(server);
      rmSync(path, { force: true });
    },
  };
}
