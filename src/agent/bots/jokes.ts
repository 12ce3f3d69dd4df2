import { parse } from "csv-parse/sync";
import { FleetError } from "../../support/errors.ts";
import { printable, quote } from "../../support/text.ts";

const SEPARATORS = [",", ";", "\t", "|"];
const MAX_LINES_ABOVE_HEADER = 20;

const tidy = (cell: string): string => cell.replace(/[\s\u200b]+/g, " ").trim();
const isHeading = (cell: string): boolean => /^"?jokes?"?$/i.test(tidy(cell));

/** The `Joke` column of a CSV file, whatever its separator, and under any title. */
export function parseJokes(text: string, path: string): string[] {
  // Text that was pasted from a page can still have its fence.
  const lines = text.replace(/^```\w*$/gm, "").split("\n");
  const header = findHeader(lines);
  if (!header) throw new FleetError("file", `${printable(path)} has no header row with a column named Joke.`);
  const { at, delimiter } = header;
  const jokes: string[] = [];
  let headings: string[] | undefined;
  let line = at + 1;
  const fault = (message: string): FleetError => new FleetError("file", `${printable(path)}:${line}: ${message}`);
  const take = (cells: string[]): void => {
    headings ??= cells.slice(0, cells.findLastIndex(tidy) + 1);
    // With one column, a comma that nobody put in quotes can only be part of the joke.
    const isAlone = headings.length === 1;
    if (!isAlone && cells.slice(headings.length).some(tidy))
      throw fault(`This row has more cells than the header. Put quotes around a joke that holds ${quote(delimiter)}.`);
    const own = isAlone
      ? cells.slice(0, cells.findLastIndex(tidy) + 1).join(delimiter)
      : cells[headings.findIndex(isHeading)];
    const isHeader = headings.every((heading, column) => tidy(heading) === tidy(cells[column] ?? ""));
    if (own && tidy(own) && !isHeader) jokes.push(tidy(own));
  };
  try {
    parse(lines.slice(at).join("\n"), {
      delimiter,
      relax_column_count: true,
      relax_quotes: true,
      ltrim: delimiter !== "\t" && lines[at]?.includes(`${delimiter} `),
      on_record(cells: string[], info) {
        take(cells);
        line = at + info.lines + 1;
        return null;
      },
    });
  } catch (error) {
    throw error instanceof FleetError ? error : fault("A quote in this row is never closed.");
  }
  if (jokes.length === 0) throw new FleetError("file", `${printable(path)} has nothing in its Joke column.`);
  return jokes;
}

function findHeader(lines: readonly string[]): { at: number; delimiter: string } | undefined {
  const found = lines.slice(0, MAX_LINES_ABOVE_HEADER + 1).flatMap((line, at) =>
    SEPARATORS.flatMap((delimiter) => {
      const cells = line.split(delimiter);
      if (!cells.some(isHeading)) return [];
      // A title can be "Jokes" too, so the exact name wins, and then a row with other headings.
      const score =
        (cells.some((cell) => /^"?joke"?$/i.test(tidy(cell))) ? 4 : 0) + (cells.filter(tidy).length > 1 ? 2 : 0);
      return [{ at, delimiter, score: score + (cells.length > 1 ? 1 : 0) }];
    }),
  );
  return found.sort((a, b) => b.score - a.score)[0];
}
