// Questions for a person at a terminal. They go to stderr, and Ctrl-C or Esc ends the command with a `usage` error.
import { FleetError, hasCode } from "../support/errors.ts";
import { printable } from "../support/text.ts";
import { confirm, type Io } from "./io.ts";

export interface Question {
  message: string;
  /** Throws a `FleetError` for an answer that will not do, which is then asked for again. */
  check?(answer: string): unknown;
}

export interface Choice<T> {
  value: T;
  label: string;
  hint?: string;
}

type Clack = typeof import("@clack/prompts");

/** Whether there is somebody to ask. */
export function canAsk(io: Io): boolean {
  return io.ask !== undefined;
}

/** One line of text. Enter alone gives `fallback`. */
export function askText(io: Io, { message, check, fallback = "" }: Question & { fallback?: string }): Promise<string> {
  const answerOf = (typed = ""): string => typed.trim() || fallback;
  const validate = (typed?: string): string | undefined => complaintOf(check, answerOf(typed));
  if (!isDrawn(io)) return askLine(io, `${message}${fallback && ` [${printable(fallback)}]`}`, validate).then(answerOf);
  // The default value is drawn as it is once it is taken, and it may be a radio's name.
  const shown = { placeholder: printable(fallback), defaultValue: printable(fallback) === fallback ? fallback : "" };
  return draw((clack, output) => clack.text({ message, ...shown, validate, output })).then(answerOf);
}

/** Text that is not shown as it is typed. */
export async function askPassword(io: Io, { message, check }: Question): Promise<string> {
  const validate = (typed = ""): string | undefined => complaintOf(check, typed);
  // A plain line would be echoed, so even a dumb terminal gets the masked prompt.
  if (!isOwnTerminal(io)) return askLine(io, message, validate);
  return (await draw((clack, output) => clack.password({ message, validate, clearOnError: true, output }))) ?? "";
}

/** One of `choices`. Enter alone gives `fallback`, or else the first. */
export async function askChoice<T>(io: Io, message: string, choices: readonly Choice<T>[], fallback?: T): Promise<T> {
  const initialValue = Math.max(
    0,
    choices.findIndex(({ value }) => value === fallback),
  );
  const options = choices.map(({ label, hint }, value) => ({
    value,
    label: printable(label),
    hint: hint && printable(hint),
  }));
  const pick = (index: number): T => (choices[index] as Choice<T>).value;
  if (isDrawn(io))
    return pick(await draw((clack, output) => clack.select({ message, options, initialValue, maxItems: 12, output })));

  const indexOf = (typed: string): number =>
    typed === ""
      ? initialValue
      : options.findIndex(({ label, value }) => [label.toLowerCase(), `${value + 1}`].includes(typed.toLowerCase()));
  if (io.ask)
    io.err(options.map(({ value, label, hint }) => `  ${value + 1}. ${label}${hint ? ` (${hint})` : ""}\n`).join(""));
  const validate = (typed: string): string | undefined => (indexOf(typed) < 0 ? "Type one of the numbers." : undefined);
  return pick(indexOf(await askLine(io, `${message} [${initialValue + 1}]`, validate)));
}

/** Yes or no. Enter alone gives `fallback`. */
export async function askYesNo(io: Io, message: string, fallback = false): Promise<boolean> {
  if (isDrawn(io)) return draw((clack, output) => clack.confirm({ message, initialValue: fallback, output }));
  if (!fallback && io.ask) return confirm(io, message);
  return /^(y|yes|)$/i.test(await askLine(io, `${message} [Y/n]`, () => undefined));
}

/** The library draws on the process's own terminal. Anywhere else, questions are plain lines. */
function isDrawn(io: Io): boolean {
  return isOwnTerminal(io) && io.terminal !== undefined;
}

function isOwnTerminal(io: Io): boolean {
  return canAsk(io) && io.env === process.env;
}

async function draw<T>(prompt: (clack: Clack, output: NodeJS.WriteStream) => Promise<T>): Promise<Exclude<T, symbol>> {
  const clack = await import("@clack/prompts");
  const answer = await prompt(clack, process.stderr);
  if (clack.isCancel(answer)) throw new FleetError("usage", "Cancelled.");
  return answer as Exclude<T, symbol>;
}

async function askLine(io: Io, message: string, validate: (typed: string) => string | undefined): Promise<string> {
  if (!io.ask) throw new FleetError("usage", `There is no terminal to ask on: ${message}`);
  for (let tries = 1; ; tries++) {
    const typed = (await io.ask(`${message} `)) ?? "";
    const complaint = validate(typed);
    if (complaint === undefined) return typed;
    if (tries === 3) throw new FleetError("usage", complaint);
    io.err(`${complaint}\n`);
  }
}

function complaintOf(check: Question["check"], answer: string): string | undefined {
  try {
    check?.(answer);
    return undefined;
  } catch (error) {
    if (hasCode(error, "usage", "manifest", "secret")) return error.message;
    throw error;
  }
}
