/*
 * Weizenbaum's method. The keyword of the highest rank chooses a list of patterns; the first that fits cuts the clause
 * into pieces; and its next answer in turn puts them together again, with "I" and "you" exchanged.
 */
import { type Decomposition, fold, NO_KEY, type Script } from "./script.ts";

const MAX_MEMORIES = 10;
const MAX_GOTOS = 10;
const MAX_WORDS = 120;

/** What one conversation has used and kept. */
export interface Mind {
  /** How often each pattern has answered. */
  turns: WeakMap<Decomposition, number>;
  memories: string[];
}

export function newMind(): Mind {
  return { turns: new WeakMap(), memories: [] };
}

/** The words of a text, without punctuation. */
export function wordsOf(text: string): string[] {
  return text.match(/[\p{L}\p{N}][\p{L}\p{M}\p{N}]*(?:['‘’.:-][\p{L}\p{M}\p{N}]+)*/gu) ?? [];
}

export function respond(script: Script, mind: Mind, text: string): string {
  const clauses = text.split(/[.,;:!?…]+(?:\s|$)|\sbut\s/i).map((clause) =>
    wordsOf(clause)
      .flatMap((word, index) => script.pre.get(fold(word))?.split(" ") ?? (index === 0 ? word.toLowerCase() : word))
      .slice(0, MAX_WORDS),
  );
  const found = clauses.flatMap((words) =>
    [...new Set(words.map(fold))].flatMap((key) => {
      const rank = key === NO_KEY ? undefined : script.keys.get(key)?.rank;
      return rank === undefined ? [] : [{ key, rank, words }];
    }),
  );
  for (const { key, words } of found.sort((a, b) => b.rank - a.rank)) {
    const answer = answerTo(script, mind, key, words, MAX_GOTOS);
    if (answer) return answer;
  }
  return mind.memories.shift() ?? answerTo(script, mind, NO_KEY, clauses[0] ?? [], MAX_GOTOS) ?? "Go on.";
}

function answerTo(script: Script, mind: Mind, key: string, words: string[], gotosLeft: number): string | undefined {
  for (const decomposition of gotosLeft < 0 ? [] : (script.keys.get(key)?.decompositions ?? [])) {
    const pieces = decompose(script, decomposition.pattern, words);
    if (!pieces) continue;
    const turn = mind.turns.get(decomposition) ?? 0;
    mind.turns.set(decomposition, turn + 1);
    const next = decomposition.answers[turn % decomposition.answers.length] as Decomposition["answers"][number];
    const answer =
      "goto" in next ? answerTo(script, mind, next.goto, words, gotosLeft - 1) : reassemble(script, next.text, pieces);
    if (!decomposition.isMemory && (answer || "goto" in next)) return answer;
    if (answer && mind.memories.push(answer) > MAX_MEMORIES) mind.memories.shift();
  }
  return undefined;
}

/** The words that each `*` and `@` of the pattern took, if it fits. */
function decompose({ synonyms }: Script, pattern: readonly string[], words: readonly string[]): string[][] | undefined {
  const folded = words.map(fold);
  // Without this, a pattern with many stars takes exponential time.
  const failed = new Set<number>();
  const match = (part: number, at: number): string[][] | undefined => {
    const [wanted, state] = [pattern[part], part * (words.length + 1) + at];
    if (wanted === undefined) return at === words.length ? [] : undefined;
    if (failed.has(state)) return undefined;
    const isGroup = wanted.startsWith("@");
    const fits = isGroup ? synonyms.get(wanted.slice(1))?.has(folded[at] ?? "") : wanted === folded[at];
    const [shortest, longest] = wanted === "*" ? [at, words.length] : [at + 1, fits ? at + 1 : at];
    for (let end = shortest; end <= longest; end++) {
      const rest = match(part + 1, end);
      if (rest) return wanted === "*" || isGroup ? [words.slice(at, end), ...rest] : rest;
    }
    failed.add(state);
    return undefined;
  };
  return match(0, 0);
}

/** Nothing if a piece that it needs is empty, as half a sentence is worse than the next pattern. */
function reassemble({ post }: Script, template: string, pieces: readonly string[][]): string | undefined {
  let isWhole = true;
  const text = template.replace(/\((\d+)\)/g, (_, number) => {
    const piece = pieces[Number(number) - 1] ?? [];
    isWhole &&= piece.length > 0;
    return reflect(post, piece);
  });
  return isWhole
    ? text.replace(/ ([.,!?])(?= |$)/g, "$1").replace(/^\p{Ll}/u, (first) => first.toUpperCase())
    : undefined;
}

/** `you+are` stands for two words, and `you+$` for a word at the end. */
function reflect(post: Script["post"], words: readonly string[]): string {
  const reflected: string[] = [];
  for (let at = 0; at < words.length; at++) {
    const word = words[at] as string;
    const pair = post.get(fold(`${word}+${words[at + 1] ?? "$"}`));
    reflected.push(pair ?? post.get(fold(word)) ?? word);
    if (pair) at++;
  }
  return reflected.join(" ");
}
