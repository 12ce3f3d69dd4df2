// What fleet watch and fleet bridge share: their flags, and the signals that an agent itself does not handle.

import { resolve } from "node:path";
import type { AgentOptions, RunningAgent } from "../agent/start.ts";
import { LOG_FORMATS, LOG_LEVELS, type LogConfig } from "../manifest/agents-config.ts";
import { FleetError, messageOf } from "../support/errors.ts";
import { count } from "../support/text.ts";
import type { Flags, FlagValues } from "./command.ts";
import { DEBUG_FLAG } from "./flags.ts";
import type { Io } from "./io.ts";

export const AGENT_FLAGS = {
  "max-retries": { type: "integer", help: "Exit with 1 once so many attempts to reconnect have failed in a row" },
  "log-format": { type: "string", hint: "FORMAT", choices: LOG_FORMATS, help: "For people or for programs" },
  "log-level": { type: "string", hint: "LEVEL", choices: LOG_LEVELS, help: "The least that is logged" },
  "log-file": { type: "string", hint: "FILE", help: "Also log to this file, which is rotated" },
  ...DEBUG_FLAG,
} as const satisfies Flags;

type Given = FlagValues<typeof AGENT_FLAGS>;
type Shared = Pick<AgentOptions, "writeLog" | "maxRetries" | "trace">;

const STOP_SIGNALS = ["SIGINT", "SIGTERM"] as const;

export function logAsGiven(log: LogConfig, flags: Given): LogConfig {
  return {
    ...log,
    format: flags["log-format"] ?? log.format,
    level: flags.debug ? "debug" : (flags["log-level"] ?? log.level),
    file: flags["log-file"] === undefined ? log.file : resolve(flags["log-file"]),
  };
}

/** Runs an agent until a signal stops it. SIGHUP reloads, and a second signal to stop does not wait for a correction. */
export async function runAgent(flags: Given, io: Io, start: (options: Shared) => Promise<RunningAgent>): Promise<void> {
  const stopped = Promise.withResolvers<undefined>();
  let agent: RunningAgent | undefined;
  let askedAt: number | undefined;
  const stop = (): void => {
    // A wrapper such as bun run passes on the signal that the terminal has already sent to both.
    askedAt ??= performance.now();
    if (performance.now() - askedAt > 1000) process.exit(1);
    stopped.resolve(undefined);
  };
  const reload = (): void => void agent?.reload();
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  // A fault in one service, or in a library, must not take the radio from the others.
  const survive = (error: unknown): void => agent?.log.error(`A fault in fleet. Please report it: ${messageOf(error)}`);
  process.on("SIGHUP", reload).on("unhandledRejection", survive);
  try {
    const trace: Shared["trace"] = (node, layer, line) => agent?.log.child(layer).debug(line, { node });
    agent = await start({ writeLog: io.err, maxRetries: flags["max-retries"], trace: flags.debug ? trace : undefined });
    const error = await Promise.race([stopped.promise, agent.failure]);
    await agent.stop();
    if (error)
      throw new FleetError(
        error.code,
        `Gave up after ${count(flags["max-retries"] ?? 0, "more attempt")}. ${error.message}`,
      );
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
    process.off("SIGHUP", reload).off("unhandledRejection", survive);
  }
}
