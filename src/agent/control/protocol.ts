/*
 * How other fleet commands reach a running agent. It leaves a notice in its private folder, and listens on a Unix
 * socket there, or on Windows on a named pipe. A caller sends one line of JSON and gets one back. After that, a `link`
 * carries frames as a radio's TCP API does, and a `loan` lasts until the caller closes the connection.
 */
import type { Socket } from "node:net";
import { type Clock, systemClock, within } from "../../support/clock.ts";
import type { ErrorCode } from "../../support/errors.ts";
import type { AgentStatus } from "../status.ts";

export const CONTROL_VERSION = 1;
export const NOTICE_FILE = "control.json";
export const SOCKET_FILE = "control.sock";

/** It outlives an agent that is killed: only an answer on the socket shows that one runs. */
export interface Notice {
  version: number;
  site: string;
  url: string;
  nodeNumber?: number;
  /** The socket's file name, or the pipe's whole name. */
  socket: string;
  /** Anybody may open a pipe, and only the owner may read this. */
  token: string;
}

export interface Question {
  token: string;
  want: "link" | "loan" | "status";
}

export interface Answer {
  error?: { code: ErrorCode; message: string };
  status?: AgentStatus;
}

export function isPipe(socket: string): boolean {
  return socket.startsWith("\\\\");
}

/** The line that comes first on a socket. Nothing when it is late, too long or no JSON, or the socket closes. */
export async function readGreeting<T>(
  socket: Socket,
  { ms, maxBytes }: { ms: number; maxBytes: number },
  clock: Clock = systemClock,
): Promise<Partial<T> | undefined> {
  const { promise, resolve } = Promise.withResolvers<undefined>();
  const chunks: Buffer[] = [];
  let size = 0;
  const end = (): void => resolve(undefined);
  const take = (chunk: Buffer): void => {
    size += chunk.length;
    chunks.push(chunk);
    if (chunk.includes("\n") || size > maxBytes) end();
  };
  socket.on("data", take).once("close", end);
  await within(clock, ms, promise);
  socket.off("data", take).off("close", end);
  try {
    return JSON.parse(Buffer.concat(chunks).toString()) ?? undefined;
  } catch {
    return undefined;
  }
}
