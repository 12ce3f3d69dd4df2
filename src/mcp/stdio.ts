import { StdioServerTransport } from "@modelcontextprotocol/sdk/server/stdio.js";
import { printable } from "../support/text.ts";
import type { ServerOptions } from "./call.ts";
import { createServer } from "./server.ts";

/** Serves until the input ends and has been answered, or until `stopped`. */
export async function serveStdio(
  options: ServerOptions,
  stopped: Promise<void>,
  warn: (line: string) => void,
): Promise<void> {
  // A library that logs must not get into the protocol.
  for (const method of ["log", "info", "debug"] as const) console[method] = console.error;
  const { server, idle, close } = createServer(options);
  const broken = new Promise<void>((resolve) => {
    server.server.onclose = resolve;
  });
  // The parser's message can quote the line, which may hold a secret.
  server.server.onerror = ({ name }) => warn(`warning: A message was not understood (${printable(name)}).`);
  const ended = new Promise((resolve) => process.stdin.once("end", resolve)).then(idle);
  await server.connect(new StdioServerTransport());
  await Promise.race([ended, broken, stopped]);
  await close();
}
