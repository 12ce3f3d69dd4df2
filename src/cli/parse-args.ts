import { parseArgs } from "node:util";
import { FleetError } from "../support/errors.ts";
import { didYouMean, quote } from "../support/text.ts";
import type { Command, Flag, Flags, FlagValues } from "./command.ts";

/** Parses a command line strictly: a mistyped `--tag` that was passed over would widen an apply to the whole fleet. */
export function parseCommandLine(
  name: string,
  { flags, args: usage = "" }: Command,
  argv: readonly string[],
): { args: string[]; flags: FlagValues<Flags> } {
  const refuse = (message: string): never => {
    throw new FleetError("usage", `${message} See ${name} --help.`);
  };
  const options = Object.fromEntries(
    Object.entries(flags).map(([key, { type, short }]) => [
      key,
      { type: type === "boolean" ? type : ("string" as const), ...(short && { short }) },
    ]),
  );
  const { tokens } = parseArgs({ args: [...argv], options, strict: false, allowPositionals: true, tokens: true });
  const given = new Map<string, (string | number | boolean)[]>();
  const args: string[] = [];
  for (const [at, token] of tokens.entries()) {
    if (token.kind === "positional") args.push(token.value);
    if (token.kind !== "option") continue;
    // A negative number comes as one short flag for each of its characters.
    const word = argv[token.index] ?? "";
    if (/^-\.?\d/.test(word)) {
      if (tokens[at - 1]?.index !== token.index) args.push(word);
      continue;
    }
    const flag = Object.hasOwn(flags, token.name) ? flags[token.name] : undefined;
    const hint = didYouMean(
      token.name,
      Object.keys(flags).map((key) => `--${key}`),
    );

    if (!flag) return refuse(`Unknown flag ${quote(token.rawName)}.${hint}`);
    if (given.has(token.name) && !flag.multiple && flag.type !== "boolean") refuse(`--${token.name} is given twice.`);
    const isNextFlag = !token.inlineValue && token.value?.startsWith("--");
    given.set(token.name, [
      ...(given.get(token.name) ?? []),
      convert(`--${token.name}`, flag, isNextFlag ? undefined : token.value, refuse),
    ]);
  }

  const words = usage.split(" ").filter(Boolean);
  const missing = words.filter((word) => !word.startsWith("["))[args.length];
  if (missing) refuse(`${name} needs ${missing.replace("…", "")}.`);
  // The extra argument is not repeated: it may be a secret that was meant for a prompt.
  if (args.length > words.length && !usage.includes("…"))
    refuse(`${name} takes ${usage ? `only ${usage}` : "no arguments"}.`);
  const values = Object.entries(flags).map(([key, flag]) => {
    const all = given.get(key) ?? [];
    return [key, flag.multiple ? all : (all[0] ?? flag.default ?? (flag.type === "boolean" ? false : undefined))];
  });
  return { args, flags: Object.fromEntries(values) };
}

function convert(
  name: string,
  { type, choices, range }: Flag,
  text: string | undefined,
  refuse: (message: string) => never,
): string | number | boolean {
  if (type === "boolean") return text === undefined || refuse(`${name} takes no value.`);
  if (text === undefined || text === "") return refuse(`${name} needs a value.`);
  if (choices) {
    const choice = choices.find((each) => each.toLowerCase() === text.toLowerCase());
    return (
      choice ?? refuse(`${name} must be one of ${choices.join(", ")}, not ${quote(text)}.${didYouMean(text, choices)}`)
    );
  }
  if (type === "string") return text;
  const [least, most] = range ?? [0, Number.MAX_SAFE_INTEGER];
  const isNumber = (type === "integer" ? /^-?\d+$/ : /^-?\d*\.?\d+$/).test(text);
  if (isNumber && Number(text) >= least && Number(text) <= most) return Number(text);
  return refuse(
    `${name} must be a ${type === "integer" ? "whole " : ""}number${range ? ` from ${least} to ${most}` : ", 0 or more"}, not ${quote(text)}.`,
  );
}
