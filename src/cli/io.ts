import { type Paint, paintFor } from "../support/paint.ts";

/** A command's surroundings. Results go to `out`; progress, warnings and questions to `err`. */
export interface Io {
  out(text: string): void;
  err(text: string): void;
  paintOut: Paint;
  paintErr: Paint;
  env: NodeJS.ProcessEnv;
  /** The size of the terminal that `err` goes to, if it goes to one. */
  terminal?: { columns: number; rows: number };
  /** Asks for one line. Only where there is somebody to ask; the end of input answers with nothing. */
  ask?(question: string): Promise<string>;
}

export function processIo(): Io {
  const { stdin, stdout, stderr, env } = process;
  return {
    out: (text) => void stdout.write(text),
    err: (text) => void stderr.write(text),
    paintOut: paintFor(stdout),
    paintErr: paintFor(stderr),
    env,
    get terminal() {
      return stderr.isTTY && env.TERM !== "dumb"
        ? { columns: stderr.columns || 80, rows: stderr.rows || 24 }
        : undefined;
    },
    ask: stdin.isTTY ? ask : undefined,
  };
}

async function ask(question: string): Promise<string> {
  const { createInterface } = await import("node:readline");
  const lines = createInterface({ input: process.stdin, output: process.stderr });
  lines.on("SIGINT", () => lines.close());
  const answer = await new Promise<string>((resolve) =>
    lines.once("close", () => resolve("")).question(question, resolve),
  );
  lines.close();
  return answer.trim();
}

/** Asks a question whose answer is no unless it is yes. */
export async function confirm(io: Io, question: string): Promise<boolean> {
  return /^y(es)?$/i.test((await io.ask?.(`${question} [y/N] `)) ?? "");
}

/** Resolves when the process is told to stop, for commands that run until then. */
export function untilStopped(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => resolve());
  });
}
