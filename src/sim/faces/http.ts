import http from "node:http";
import https from "node:https";
import type { Socket } from "node:net";
import { MAX_MESSAGE_BYTES } from "../../link/framing.ts";
import type { RadioServer } from "../tcp-server.ts";
import type { VirtualRadio } from "../virtual-radio.ts";
import { LOOPBACK, listenOnLoopback } from "./listen.ts";
import { mailboxOf } from "./mailbox.ts";

/** Offers a virtual radio as an ESP32's web API on loopback. Port 0 takes a free one. */
export async function serveHttp(
  radio: VirtualRadio,
  port = 0,
  tls?: { key: string; cert: string },
): Promise<RadioServer> {
  const mailbox = mailboxOf(radio, "network");
  const answer: http.RequestListener = (request, response) => {
    let body = Buffer.alloc(0);
    request.on("data", (chunk) => {
      body = Buffer.concat([body, chunk]).subarray(0, MAX_MESSAGE_BYTES);
    });
    request.on("end", () => {
      if (!radio.isUp) return void request.socket.destroy();
      const route = `${request.method} ${request.url?.split("?")[0]}`;
      const isWrite = route === "PUT /api/v1/toradio";
      if (!isWrite && route !== "GET /api/v1/fromradio") return void response.writeHead(404).end();
      if (isWrite) mailbox.write(body);
      // The firmware answers a write with its own bytes.
      response.setHeader("content-type", "application/x-protobuf").end(isWrite ? body : mailbox.read());
    });
  };
  const server = tls ? https.createServer(tls, answer) : http.createServer(answer);
  const sockets = new Set<Socket>();
  server.on("connection", (socket: Socket) => {
    sockets.add(socket.on("close", () => sockets.delete(socket)));
  });
  const bound = await listenOnLoopback(server, port);
  return {
    port: bound,
    url: `${tls ? "https" : "http"}://${LOOPBACK}:${bound}`,
    async close() {
      radio.powerOff();
      for (const socket of sockets) socket.destroy();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}
