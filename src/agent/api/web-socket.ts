import { type IncomingMessage, type Server, STATUS_CODES } from "node:http";
import type { Duplex } from "node:stream";
import { WebSocketServer } from "ws";
import type { Frames } from "./frames.ts";
import type { Front } from "./front.ts";

/** Clients have nothing to say. */
const MAX_PAYLOAD = 1024;

/** Serves the frames over WebSockets, to those whom `front` lets in. Returns a function that ends them all. */
export function serveWebSockets(server: Server, front: Front, frames: Frames): () => void {
  const sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_PAYLOAD });
  const answer = async (incoming: IncomingMessage, socket: Duplex, head: Buffer): Promise<void> => {
    const upgrade = (): void => {
      frames.insistOnRoom();
      sockets.handleUpgrade(incoming, socket, head, (client) => {
        const close = (): void => client.terminate();
        const forget = frames.add({ backlog: () => client.bufferedAmount, send: (json) => client.send(json), close });
        client.on("close", forget).on("error", close);
      });
    };
    const headers = new Headers(incoming.headers as Record<string, string>);
    headers.delete("accept-encoding");
    const request = new Request(`http://agent${incoming.url}`, { headers });
    const response = await front.fetch(request, { address: incoming.socket.remoteAddress ?? "", upgrade });
    if (response.status === 204) return;
    const body = Buffer.from(await response.arrayBuffer());
    const lines = [
      `HTTP/1.1 ${response.status} ${STATUS_CODES[response.status]}`,
      `Content-Type: ${response.headers.get("content-type") ?? "text/plain"}`,
      `Content-Length: ${body.length}`,
      "Connection: close",
    ];
    socket.end(Buffer.concat([Buffer.from(`${lines.join("\r\n")}\r\n\r\n`), body]));
  };
  server.on("upgrade", (incoming, socket, head) => {
    socket.on("error", () => socket.destroy());
    answer(incoming, socket, head).catch(() => socket.destroy());
  });
  return () => {
    for (const client of sockets.clients) client.terminate();
  };
}
