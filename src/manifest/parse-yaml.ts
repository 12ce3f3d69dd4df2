import { Composer, type Document, type ErrorCode, Lexer, LineCounter, Parser } from "yaml";
import type { SourceFile } from "./files.ts";
import type { Origin, Problems } from "./problems.ts";

export const MAX_NESTING = 32;

/** A YAML file in which every scalar is still text, so that the schema can give it its type. */
export interface ParsedYaml {
  documents: Document.Parsed[];
  originAt(offset: number): Origin;
}

const INDENT = "Check the indentation, and put quotes around text that holds a colon.";
const QUOTE = "Put the value in single quotes.";

// The parser's own messages can quote the source, which may be a passphrase.
const CAUSES: Partial<Record<ErrorCode, string>> = {
  TAB_AS_INDENT: "YAML does not allow tabs for indentation. Use spaces.",
  BAD_INDENT: "This is indented differently from its neighbours, or a bracket above it is not closed.",
  BLOCK_AS_IMPLICIT_KEY: `A second key follows on the same line, or the next line is indented too far. ${INDENT}`,
  MULTILINE_IMPLICIT_KEY: `A key runs over two lines. ${INDENT}`,
  MISSING_CHAR: "A colon, comma, dash, space or closing quote is missing here.",
  BAD_DQ_ESCAPE: `A backslash in double quotes starts an escape. ${QUOTE}`,
  BAD_SCALAR_START: `A value cannot start with this character. ${QUOTE}`,
};

/** What comes along when YAML is copied from a page. */
const PASTED: readonly [RegExp, string][] = [
  [/^```/, "This line is a Markdown fence. Remove it, and the one at the end."],
  [/\u00a0/, "This line has a no-break space, which YAML does not take for a space. Type its spaces again."],
];

/** Parses a file. Gives nothing when it is not YAML or is nested too deeply, and reports why. */
export function parseYaml({ file, text }: SourceFile, problems: Problems): ParsedYaml | undefined {
  const lines = new LineCounter();
  const originAt = (offset: number): Origin => {
    const { line, col } = lines.linePos(offset);
    return { file, line, column: col };
  };
  const conflict = /^<{7} /m.exec(text);
  if (conflict) {
    const origin = { file, line: text.slice(0, conflict.index).split("\n").length, column: 1 };
    problems.error(origin, "This is an unresolved merge conflict. Keep one side and remove the markers.");
    return undefined;
  }

  lines.addNewLine(0);
  const parser = new Parser(lines.addNewLine);
  // The library's own check for repeated keys is quadratic in the number of nodes.
  const composer = new Composer({ schema: "failsafe", uniqueKeys: false, resolveKnownTags: false });
  const documents: Document.Parsed[] = [];
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) documents.push(...composer.next(token));
    if (parser.stack.length <= MAX_NESTING) continue;
    problems.error(originAt(parser.offset), `This is nested more than ${MAX_NESTING} levels deep.`);
    return undefined;
  }
  for (const token of parser.end()) documents.push(...composer.next(token));
  documents.push(...composer.end());

  // One slip sets off a run of errors after it, so only the first is of use.
  const [error] = documents.flatMap(({ errors }) => errors).sort((a, b) => a.pos[0] - b.pos[0]);
  if (!error) return { documents, originAt };
  const origin = originAt(error.pos[0]);
  const line = text.slice(lines.lineStarts[origin.line - 1], lines.lineStarts[origin.line]);
  const pasted = PASTED.find(([sign]) => sign.test(line))?.[1];
  problems.error(origin, pasted ?? CAUSES[error.code] ?? `This is not valid YAML. ${INDENT}`);
  return undefined;
}
