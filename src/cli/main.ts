#!/usr/bin/env bun
import { processIo } from "./io.ts";
import { runCli } from "./run.ts";

// A reader that has had enough, such as `head`, must not stop an apply half way.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);

const code = await runCli(process.argv.slice(2), processIo());
await Promise.all(
  [process.stdout, process.stderr].map((stream) => new Promise((resolve) => stream.write("", resolve))),
);
// Native Bluetooth bindings keep the process alive for ever.
process.exit(code);
