import { createServer, type Socket } from "node:net";
import { createDeframer, frame } from "../link/framing.ts";
import type { Client } from "./client-port.ts";
import { LOOPBACK, listenOnLoopback } from "./faces/listen.ts";
import type { VirtualRadio } from "./virtual-radio.ts";

export interface RadioServer {
  port: number;
  url: string;
  /** Stops listening and switches the radio off. */
  close(): Promise<void>;
}

/** A client that lets this much go unread is dropped. */
const MAX_UNREAD_BYTES = 1 << 20;

/** Offers a virtual radio as the firmware's TCP API on loopback. Port 0 takes a free one. */
export async function serveTcp(radio: VirtualRadio, port = 0): Promise<RadioServer> {
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on("close", () => sockets.delete(socket));
    serve(radio, socket);
  });
  const bound = await listenOnLoopback(server, port);
  return {
    port: bound,
    url: `tcp://${LOOPBACK}:${bound}`,
    async close() {
      radio.powerOff();
      for (const socket of sockets) socket.destroy();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}

function serve(radio: VirtualRadio, socket: Socket): void {
  const client: Client = {
    deliver(message) {
      // One system call for a whole handshake.
      if (!socket.writableCorked) {
        socket.cork();
        process.nextTick(() => socket.uncork());
      }
      if (socket.writableLength > MAX_UNREAD_BYTES) socket.destroy();
      else socket.write(frame(message));
    },
    dropped: () => socket.destroySoon(),
  };
  socket.on("error", () => socket.destroy());
  socket.on("close", () => radio.port.client === client && radio.port.drop());
  // A client that comes during a restart waits, as it would in the listen queue.
  radio.whenBooted(() => {
    if (socket.destroyed || !radio.accepts("network")) {
      socket.destroy();
      return;
    }
    radio.port.attach(client);
    socket.on(
      "data",
      createDeframer((message) => radio.receive(client, message)),
    );
  });
}
