import type { Server } from "node:http";
import { type AddressInfo, isIPv6 } from "node:net";
import { type HttpConfig, LOOPBACK } from "../../manifest/agents-config.ts";
import { FleetError, hasCode, messageOf, systemCodeOf } from "../../support/errors.ts";
import { offered } from "../history/offered.ts";
import { readToken } from "../history/read-setting.ts";
import type { Agent, Service } from "../service.ts";
import { createFront, type Door } from "./front.ts";
import { Keeper } from "./keeper.ts";
import { closeServer, listen } from "./listen.ts";
import { serveWebSockets } from "./web-socket.ts";

declare module "../service.ts" {
  interface Offers {
    /** Where the API and the dashboard can be reached from this computer. */
    http?: { url: string };
  }
}

const SHORT_TOKEN = 16;
const CAUSES: Record<string, string> = {
  EADDRINUSE: "another program has that port",
  EACCES: "this user may not use that port",
  EADDRNOTAVAIL: "this computer has no such address",
};

/** The API and the dashboard on a TCP port. A change of its settings ends every connection, so none outlives its token. */
export default async function startHttp(agent: Agent): Promise<Service> {
  const log = agent.log.child("http");
  const { now } = offered(agent, "history");
  let running: { door: Door; port: number; close(): void } | undefined;

  const stop = (): void => {
    running?.close();
    [running, agent.offers.http] = [undefined, undefined];
  };
  const open = async (door: Door, port: number): Promise<void> => {
    const { routes, frames } = offered(agent, "api");
    const front = createFront(agent, routes, door);
    const server = await listenAt(door.config.host, port, (request, { socket }) =>
      front.fetch(request, { address: socket.remoteAddress ?? "" }),
    );
    const closeSockets = serveWebSockets(server, front, frames);
    const close = (): void => {
      closeSockets();
      closeServer(server);
    };
    running = { door, port: (server.address() as AddressInfo).port, close };
    agent.offers.http = { url: urlOf(door.config.host, running.port) };
    log.info(`Listening on ${agent.offers.http.url}`, { host: door.config.host, token: door.keeper !== undefined });
    if (door.keeper && door.keeper.token.length < SHORT_TOKEN)
      log.warn("The token is short. Use fleet secret generate.");
  };
  const align = async (config: HttpConfig | undefined): Promise<void> => {
    if (!config) return;
    const token = config.token && (await readToken(agent, "http.token", config.token));
    const before = running;
    const essence = (http: HttpConfig, secret?: string): string => JSON.stringify({ ...http, token: secret });
    if (before && essence(before.door.config, before.door.keeper?.token) === essence(config, token)) return;
    stop();
    try {
      const port = config.port === 0 && before?.door.config.port === 0 ? before.port : config.port;
      await open({ config, keeper: token === undefined ? undefined : new Keeper(token, now) }, port);
    } catch (error) {
      if (config.isDeclared || !hasCode(error, "refused")) throw error;
      log.warn(`${error.message} The agent runs without its dashboard.`);
    }
  };

  await align(agent.config.http);
  return { reload: ({ http }) => align(http), stop };
}

async function listenAt(host: string, port: number, answer: Parameters<typeof listen>[1]): Promise<Server> {
  try {
    return await listen({ host, port }, answer);
  } catch (error) {
    const cause = CAUSES[systemCodeOf(error) ?? ""] ?? messageOf(error);
    throw new FleetError("refused", `Cannot listen on ${host} port ${port}: ${cause}. Change agent.http.`);
  }
}

function urlOf(host: string, port: number): string {
  const name = host === "0.0.0.0" || host === "::" ? LOOPBACK : host;
  return `http://${isIPv6(name) ? `[${name}]` : name}:${port}`;
}
