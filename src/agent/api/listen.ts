import { createServer, type IncomingMessage, type Server } from "node:http";
import type { ListenOptions } from "node:net";
import { getRequestListener } from "@hono/node-server";

const MAX_CONNECTIONS = 256;
/** For a request to arrive. An answer may take longer. */
const REQUEST_MS = 15_000;

/** An HTTP server for `answer`. Rejects with the system's error when it cannot listen. */
export async function listen(
  where: ListenOptions,
  answer: (request: Request, incoming: IncomingMessage) => Response | Promise<Response>,
): Promise<Server> {
  const listener = getRequestListener((request, { incoming }) => answer(request, incoming as IncomingMessage), {
    overrideGlobalObjects: false,
    errorHandler: () =>
      Response.json({ ok: false, error: "The request is malformed.", code: "usage" }, { status: 400 }),
  });
  const server = createServer({ headersTimeout: REQUEST_MS, requestTimeout: REQUEST_MS }, listener);
  server.maxConnections = MAX_CONNECTIONS;
  await new Promise<void>((resolve, reject) => server.on("error", reject).listen(where, resolve));
  return server;
}

/** Ends a server without waiting for its clients. */
export function closeServer(server: Server): void {
  server.close();
  server.closeAllConnections();
}
