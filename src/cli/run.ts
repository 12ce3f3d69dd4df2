import { version } from "../../package.json";
import { FleetError, messageOf } from "../support/errors.ts";
import { didYouMean, printable, quote } from "../support/text.ts";
import type { Command, Menu } from "./command.ts";
import { commandHelp, menuHelp } from "./help.ts";
import type { Io } from "./io.ts";
import { MAIN_MENU } from "./menu.ts";
import { parseCommandLine } from "./parse-args.ts";

const HELP = ["--help", "-h"];
/** Flags that may also come before the command, with how many words each takes. */
const LEADING: Record<string, number> = { "-f": 2, "--file": 2, "--state-dir": 2, "--debug": 1 };

/** Runs one command line, and gives the exit code. */
export async function runCli(argv: readonly string[], io: Io): Promise<number> {
  try {
    if (argv[0] === "--version" || argv[0] === "-v") {
      io.out(`fleet ${version}\n`);
      return 0;
    }
    return await dispatch("fleet", MAIN_MENU, argv[0] === "help" ? [...argv.slice(1), "--help"] : argv, io);
  } catch (error) {
    const isKnown = error instanceof FleetError;
    const message = isKnown
      ? error.message
      : `${messageOf(error)}\nThis is a fault in fleet. Please report it, with the output of --debug.`;
    io.err(`${io.paintErr("red", "error:")} ${message.split("\n").map(printable).join("\n")}\n`);
    if (!isKnown && argv.includes("--debug") && error instanceof Error) io.err(`${error.stack}\n`);
    return 1;
  }
}

async function dispatch(name: string, entry: Command | Menu, argv: readonly string[], io: Io): Promise<number> {
  if ("run" in entry) {
    const flags = argv.includes("--") ? argv.slice(0, argv.indexOf("--")) : argv;
    if (!flags.some((word) => HELP.includes(word)))
      return (await entry.run(parseCommandLine(name, entry, argv), io)) ?? 0;
    io.out(commandHelp(name, entry));
    return 0;
  }
  let at = 0;
  while (Object.hasOwn(LEADING, argv[at] ?? "")) at += LEADING[argv[at] ?? ""] ?? 1;
  const word = argv[at];
  if (word === undefined || HELP.includes(word)) {
    io.out(menuHelp(name, entry));
    return 0;
  }
  const choice = Object.hasOwn(entry.commands, word) ? entry.commands[word] : undefined;
  if (!choice)
    throw new FleetError(
      "usage",
      `${name} has no command ${quote(word)}.${didYouMean(word, Object.keys(entry.commands))} See ${name} --help.`,
    );
  return dispatch(`${name} ${word}`, (await choice.load()).default, argv.toSpliced(at, 1), io);
}
