import type { Socket } from "node:net";
import { frame, MAX_MESSAGE_BYTES } from "../link/framing.ts";

/** Returns a function that frames messages onto a socket, many in one write. A peer that lets too much pile up is cut off. */
export function frameWriter(socket: Socket, maxUnreadBytes: number): (message: Uint8Array) => void {
  const batch: Uint8Array[] = [];
  const flush = (): void => {
    const bytes = Buffer.concat(batch.splice(0));
    if (socket.writableLength > maxUnreadBytes) socket.destroy(new Error("It does not read what it is sent."));
    else if (socket.writable) socket.write(bytes);
  };
  return (message) => {
    if (message.length <= MAX_MESSAGE_BYTES && batch.push(frame(message)) === 1) queueMicrotask(flush);
  };
}
