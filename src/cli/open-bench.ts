import { defaultStateFolder } from "../manifest/files.ts";
import { type Bench, createBench } from "../workbench/bench.ts";
import type { Io } from "./io.ts";

/** The workbench of one command. With `flags`, it can borrow a radio from this fleet's agent. */
export function openBench(io: Io, flags?: { file: string; "state-dir"?: string }): Bench {
  const borrow = async (url: string): Promise<(() => void) | undefined> => {
    const { borrowRadio } = await import("../agent/control/client.ts");
    return flags && borrowRadio(flags["state-dir"] ?? defaultStateFolder(flags.file), url);
  };
  return createBench(io.env, { borrow });
}

/** Runs `work` so that Ctrl-C ends the helper programs too: they are in process groups of their own. */
export async function untilInterrupted<T>(io: Io, farewell: string, work: () => Promise<T>): Promise<T> {
  const interrupt = (): void => {
    io.err(`\n${farewell}\n`);
    process.exit(1);
  };
  const signals = ["SIGINT", "SIGTERM", "SIGHUP"];
  for (const signal of signals) process.once(signal, interrupt);
  try {
    return await work();
  } finally {
    for (const signal of signals) process.off(signal, interrupt);
  }
}
