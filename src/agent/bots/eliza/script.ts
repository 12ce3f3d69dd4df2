// Reads the line format that most Eliza programs share (often a doctor.txt), so that such a script works as it is.
import { FleetError } from "../../../support/errors.ts";
import { didYouMean, printable, quote } from "../../../support/text.ts";

const DIRECTIVES = ["intro", "initial", "final", "quit", "pre", "post", "synon", "key", "decomp", "reasmb"];
const MAX_PATTERN_WORDS = 20;
/** The key whose answers are used when no other fits. */
export const NO_KEY = "xnone";

export interface Decomposition {
  /** Words, `*` for any words, and `@name` for one of a group of synonyms. */
  pattern: string[];
  /** Its answer is kept for later, and the search goes on. */
  isMemory: boolean;
  answers: ({ text: string } | { goto: string })[];
}

export interface Script {
  intro: string[];
  initial: string[];
  final: string[];
  quit: Set<string>;
  /** Replacements in what was said, and in what is said back. */
  pre: Map<string, string>;
  post: Map<string, string>;
  synonyms: Map<string, Set<string>>;
  keys: Map<string, { rank: number; decompositions: Decomposition[] }>;
}

/** A word or phrase as it is compared. */
export function fold(text: string): string {
  return text.normalize().toLowerCase().replace(/[‘’]/g, "'");
}

export function parseScript(text: string, path: string): Script {
  const script: Script = {
    intro: [],
    initial: [],
    final: [],
    quit: new Set(),
    pre: new Map(),
    post: new Map(),
    synonyms: new Map(),
    keys: new Map(),
  };
  /** What can only be checked at the end, as a line may name something further down. */
  const checks: (() => unknown)[] = [];
  let decompositions: Decomposition[] | undefined;

  for (const [index, written] of text.split("\n").entries()) {
    const line = written.replace(/[\s\u200b]+/g, " ").trim();
    if (/^(#|```|$)/.test(line)) continue;
    const fail = (message: string): never => {
      throw new FleetError("file", `${printable(path)}:${index + 1}: ${message}`);
    };
    const [, typed = "", value = ""] =
      /^(\w+) ?: ?(.*)$/.exec(line) ?? fail("A line is a directive, a colon and its words, such as key: sorry.");
    const directive = typed.toLowerCase();
    const [first = "", ...rest] = value.split(" ");
    if (!DIRECTIVES.includes(directive))
      fail(`There is no directive ${quote(typed.slice(0, 40))}.${didYouMean(typed, DIRECTIVES)}`);
    if (value === "") fail(`${directive} needs words after the colon.`);

    if (directive === "intro" || directive === "initial" || directive === "final") script[directive].push(value);
    else if (directive === "quit") script.quit.add(fold(value));
    else if (directive === "synon") script.synonyms.set(fold(first), new Set(fold(value).split(" ")));
    else if (directive === "pre" || directive === "post") {
      if (rest.length === 0) fail(`${directive} takes a word, and then what replaces it.`);
      script[directive].set(fold(first), rest.join(" "));
    } else if (directive === "key") {
      if (!/^(-?\d+)?$/.test(rest.join(" "))) fail("key takes one word, and may then have a whole number as its rank.");
      // A key that comes again gets more patterns.
      const key = script.keys.get(fold(first)) ?? { rank: 0, decompositions: [] };
      script.keys.set(fold(first), Object.assign(key, { rank: Number(rest[0] ?? key.rank) }));
      decompositions = key.decompositions;
      checks.push(() => key.decompositions.length > 0 || fail("This key has no decomp under it."));
    } else if (directive === "decomp") {
      const decomposition = readPattern(value);
      const { pattern, answers } = decomposition;
      if (pattern.length > MAX_PATTERN_WORDS) fail(`A pattern has at most ${MAX_PATTERN_WORDS} words.`);
      (decompositions ?? fail("A decomp needs a key above it.")).push(decomposition);
      checks.push(() => answers.length > 0 || fail("This decomp has no reasmb under it."));
      for (const word of pattern.filter((each) => each.startsWith("@")))
        checks.push(
          () => script.synonyms.has(word.slice(1)) || fail(`No synon line starts with ${quote(word.slice(1))}.`),
        );
    } else {
      const { pattern, answers } = decompositions?.at(-1) ?? fail("A reasmb needs a decomp above it.");
      const goto = fold(first) === "goto" && rest.length === 1 ? fold(rest.join("")) : undefined;
      if (goto) checks.push(() => script.keys.has(goto) || fail(`There is no key ${quote(goto)} to go to.`));
      const captures = pattern.filter((word) => /^[*@]/.test(word)).length;
      for (const [part, number] of value.matchAll(/\((\d+)\)/g))
        if (Number(number) < 1 || Number(number) > captures)
          fail(`${part} is not among the pattern's ${captures} * and @.`);
      answers.push(goto ? { goto } : { text: value });
    }
  }
  for (const check of checks) check();
  if (script.keys.has(NO_KEY)) return script;
  throw new FleetError("file", `${printable(path)} needs key: ${NO_KEY}, whose answers are used when no other fits.`);
}

function readPattern(value: string): Decomposition {
  const pattern = fold(value).replace(/^\$/, "").replaceAll("*", " * ").split(" ").filter(Boolean);
  return { pattern, isMemory: value.startsWith("$"), answers: [] };
}
