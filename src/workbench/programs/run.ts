import { type ChildProcess, spawn } from "node:child_process";
import { basename } from "node:path";
import { createLineReader } from "../../link/log-lines.ts";
import { maskSecrets } from "../../operate/mask.ts";
import { type Clock, within } from "../../support/clock.ts";
import { formatDuration } from "../../support/duration.ts";
import { FleetError, messageOf } from "../../support/errors.ts";
import { printable } from "../../support/text.ts";
import { needProgram, type Program } from "./find.ts";

export const TAIL_LINES = 200;
const LINES_IN_ERROR = 25;
const MAX_STDOUT_BYTES = 64 * 2 ** 20;
const GRACE_MS = 3000;

/** What running a program takes from its surroundings. */
export interface Host {
  env: NodeJS.ProcessEnv;
  clock: Clock;
  /** Ends the program, and whatever it has started. */
  signal?: AbortSignal;
  /** Gets each line that a program prints. */
  onOutput?: (line: string) => void;
  includeSecrets?: boolean;
}

/** A program that has ended by itself. */
export interface Ran {
  command: string[];
  exitCode: number;
  seconds: number;
  /** The last lines of stdout and stderr together. */
  output: string;
}

export interface RunOptions {
  timeoutSeconds: number;
  cwd?: string;
  /** Once it has started, cancelling does not stop it: it writes to a board. */
  mustFinish?: boolean;
  env?: NodeJS.ProcessEnv;
  /** Gets the whole of stdout as it is, which then stays out of the tail. */
  onStdout?: (text: string) => void;
}

/** Runs a program without a shell. An exit code other than 0 is a result; a hang or a failure to start is an error. */
export async function runProgram(host: Host, program: Program, args: string[], options: RunOptions): Promise<Ran> {
  const { clock, signal } = host;
  const path = needProgram(program, host.env);
  const name = basename(path);
  if (signal?.aborted) throw new FleetError("refused", `${name} was not started: the work was cancelled.`);
  if (args.some((arg) => arg.includes("\0"))) throw new FleetError("usage", "An argument holds a NUL character.");
  const startedAt = clock.now();
  const tail: string[] = [];
  const keep = (raw: string): void => {
    const line = host.includeSecrets ? raw : maskSecrets(raw);
    if (tail.push(line) > TAIL_LINES) tail.shift();
    host.onOutput?.(line);
  };
  const env = { ...host.env, NO_COLOR: "1", PYTHONUNBUFFERED: "1", PYTHONIOENCODING: "utf-8", ...options.env };
  // In a process group of its own, so that a build's compilers end with it.
  const detached = process.platform !== "win32";
  const child = spawn(path, args, { cwd: options.cwd, env, detached, stdio: ["ignore", "pipe", "pipe"] });
  const [out, err] = [readLines(keep), readLines(keep)];
  const whole: Buffer[] = [];
  let size = 0;
  child.stderr.on("data", err);
  child.stdout.on("data", (chunk: Buffer) => {
    size += chunk.length;
    if (!options.onStdout) out(chunk);
    else if (size <= MAX_STDOUT_BYTES) whole.push(chunk);
  });
  const drained = new Promise((resolve) => child.once("close", resolve));
  const exited = new Promise<number | Error>((resolve) =>
    child.once("error", resolve).once("exit", (code) => resolve(code ?? 128)),
  );
  const cancelled = Promise.withResolvers<"cancelled">();
  const cancel = (): void => cancelled.resolve("cancelled");
  const kill = (): void => signalGroup(child, "SIGKILL");
  if (!options.mustFinish) signal?.addEventListener("abort", cancel);
  process.once("exit", kill);
  try {
    const end = await within(clock, options.timeoutSeconds * 1000, Promise.race([exited, cancelled.promise]));
    if (end instanceof Error)
      throw new FleetError("unsupported", `Cannot start ${printable(path)}: ${messageOf(end)}. Install it again.`);
    if (typeof end !== "number") signalGroup(child, "SIGTERM");
    // Something that it started may keep the pipes open for ever.
    await within(clock, GRACE_MS, drained);
    for (const take of [out, err]) take(Buffer.from("\n"));
    const output = tail.join("\n");
    if (typeof end !== "number") {
      kill();
      const cause = end ? "was cancelled" : `did not end within ${formatDuration(options.timeoutSeconds)}`;
      throw new FleetError(end ? "refused" : "timeout", `${name} ${cause}, and was stopped.${lastWords(output)}`);
    }
    options.onStdout?.(Buffer.concat(whole).toString());
    return { command: [name, ...args], exitCode: end, seconds: Math.round(clock.now() - startedAt) / 1000, output };
  } finally {
    signal?.removeEventListener("abort", cancel);
    process.off("exit", kill);
  }
}

/** The error for a program that ended badly, with its last lines. */
export function programFailed({ command, exitCode, output }: Ran, advice = ""): FleetError {
  const code = exitCode === 0 ? "" : ` with exit code ${exitCode}`;
  return new FleetError("refused", `${command[0]} failed${code}.${advice && ` ${advice}`}${lastWords(output)}`);
}

/** Passes on a run that ended well, and throws for any other. */
export function insistOnSuccess(ran: Ran, advice?: string): Ran {
  if (ran.exitCode !== 0) throw programFailed(ran, advice);
  return ran;
}

/** A progress bar ends its lines with a carriage return alone. */
function readLines(onLine: (line: string) => void): (chunk: Uint8Array) => void {
  const take = createLineReader(onLine);
  return (chunk) => take(chunk.map((byte) => (byte === 0x0d ? 0x0a : byte === 0x09 ? 0x20 : byte)));
}

function lastWords(output: string): string {
  const lines = output.split("\n").slice(-LINES_IN_ERROR);
  return output === "" ? "" : ` Its last lines:\n${lines.map((line) => `  ${line}`).join("\n")}`;
}

function signalGroup(child: ChildProcess, signal: NodeJS.Signals): void {
  if (child.pid === undefined) return;
  try {
    if (process.platform === "win32") spawn("taskkill", ["/pid", `${child.pid}`, "/t", "/f"], { stdio: "ignore" });
    else process.kill(-child.pid, signal);
  } catch {
    // It has ended already.
  }
}
