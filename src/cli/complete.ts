import type { Fleet } from "../manifest/fleet.ts";
import type { Command, Flag, Menu } from "./command.ts";

/** What may stand in the place of a word. With `files`, the shell offers its own. */
export type Completion = string[] | "files";

const FILE_HINTS = /^\[?(FILE|PATH|FOLDER|SOURCE)]?$/;

/** Completes the last of `words`, which follow the program's name. */
export async function complete(entry: Command | Menu, words: readonly string[]): Promise<Completion> {
  const [before, typed = ""] = [words.slice(0, -1), words.at(-1)];
  let found: Completion;
  if ("run" in entry) found = await withinCommand(entry, before, typed);
  else {
    const at = before.findIndex((word) => Object.hasOwn(entry.commands, word));
    const chosen = entry.commands[before[at] ?? ""];
    if (chosen) return complete((await chosen.load()).default, words.toSpliced(at, 1));
    found = before.at(-1)?.startsWith("-") ? "files" : Object.keys(entry.commands);
  }
  return found === "files" ? found : found.filter((word) => word.startsWith(typed) && !/\p{Cc}/u.test(word));
}

async function withinCommand(
  { flags, args = "" }: Command,
  before: readonly string[],
  typed: string,
): Promise<Completion> {
  const flagOf = (word = ""): [string, Flag] | undefined =>
    Object.entries(flags).find(([name, { short }]) => word === `--${name}` || word === `-${short}`);
  const takesValue = (word?: string): boolean => (flagOf(word)?.[1].type ?? "boolean") !== "boolean";
  const file = before.find((_, index) => flagOf(before[index - 1])?.[0] === "file");

  const [name, flag] = flagOf(before.at(-1)) ?? [];
  if (flag && flag.type !== "boolean") {
    if (flag.choices) return [...flag.choices];
    return FILE_HINTS.test(flag.hint ?? "") ? "files" : namesOf(flag.hint ?? name?.toUpperCase() ?? "", file);
  }
  if (typed.startsWith("-")) return [...Object.keys(flags), "help"].map((each) => `--${each}`);

  const given = before.filter((word, index) => !word.startsWith("-") && !takesValue(before[index - 1]));
  const slots = args.split(" ");
  const slot = slots[given.length] ?? (args.includes("…") ? (slots.at(-1) ?? "") : "");
  if (FILE_HINTS.test(slot)) return "files";
  const kind = slot.replace(/[[\]…]/g, "");
  const choices = /^[a-z|]+$/.test(kind) ? kind.split("|") : await namesOf(kind, file);
  return choices.filter((choice) => !given.includes(choice));
}

const nodeNames = ({ nodes }: Fleet): Iterable<string> => nodes.keys();
const NAMES: Record<string, (fleet: Fleet) => Iterable<string>> = {
  NODE: nodeNames,
  FROM: nodeNames,
  TO: nodeNames,
  TAG: ({ nodes }) => new Set([...nodes.values()].flatMap(({ tags }) => tags)),
  PROFILE: ({ profiles }) => profiles.keys(),
  CHANNEL: ({ channels }) => channels.keys(),
};

/** Nothing while the manifests are missing or invalid. */
async function namesOf(kind: string, file?: string): Promise<string[]> {
  const pick = NAMES[kind];
  if (!pick) return [];
  const [{ validateFleet }, { DEFAULT_MANIFESTS }, { hasCode }] = await Promise.all([
    import("../manifest/load.ts"),
    import("../manifest/files.ts"),
    import("../support/errors.ts"),
  ]);
  try {
    const { fleet } = validateFleet(file ?? DEFAULT_MANIFESTS);
    return fleet ? [...pick(fleet)] : [];
  } catch (error) {
    if (hasCode(error, "file")) return [];
    throw error;
  }
}
