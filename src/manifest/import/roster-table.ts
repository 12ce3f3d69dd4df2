import { parse } from "csv-parse/sync";
import { FleetError } from "../../support/errors.ts";
import { printable, quote } from "../../support/text.ts";

const MAX_ROSTER_ROWS = 5000;
const MAX_LINES_ABOVE_HEADER = 20;
const TOTAL = /^((grand )?totals?|sum):?$/i;
const SEPARATORS = [",", ";", "\t", "|"];

/** Each column with the headings that people give it, without case, spaces or punctuation. */
const HEADINGS = {
  name: /^(name|node|nodename|radio|device)$/,
  id: /^(id|nodeid|nodenum|nodenumber)$/,
  address: /^(address|connect|connection|host|ip|ipaddress|url)$/,
  via: /^(via|gateway)$/,
  public_key: /^publickey$/,
  profiles: /^profiles?$/,
  tags: /^tags?$/,
  long_name: /^(owner|ownername|(owner)?long(name)?)$/,
  short_name: /^(owner)?short(name)?$/,
  lat: /^lat(itude)?$/,
  lon: /^(lon|lng|longitude)$/,
  alt: /^(alt|altitude|elevation)$/,
} as const;

export type Column = keyof typeof HEADINGS;

export interface Row {
  place: string;
  /** Those that are not empty. */
  cells: Partial<Record<Column, string>>;
}

export interface Roster {
  rows: Row[];
  warnings: string[];
}

function columnOf(heading: string): Column | undefined {
  const folded = heading.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
  return (Object.keys(HEADINGS) as Column[]).find((column) => HEADINGS[column].test(folded));
}

/** A spreadsheet keeps `0009` as text by writing `="0009"`. */
function tidyCell(cell: string): string {
  return cell.replace(/^[\s\u200b]+|[\s\u200b]+$/g, "").replace(/^="(.*)"$/, "$1");
}

/** The header is the line, under any title, that names the most columns with any of the separators. */
function findHeader(lines: readonly string[], isSurelyRoster: boolean): { at: number; delimiter: string } | undefined {
  const candidates = lines.slice(0, MAX_LINES_ABOVE_HEADER + 1).flatMap((line, at) =>
    SEPARATORS.map((delimiter) => {
      const columns = line.includes(":") && !isSurelyRoster ? [] : line.split(delimiter).map(columnOf);
      return { at, delimiter, score: columns.includes("name") ? new Set(columns.filter(Boolean)).size : 0 };
    }),
  );
  const [best] = candidates.sort((a, b) => b.score - a.score);
  return best && best.score >= (isSurelyRoster ? 1 : 2) ? best : undefined;
}

/** The rows of a roster, or nothing when the text is not one. */
export function readRoster(text: string, file: string): Roster | undefined {
  const [label, lines, isSurelyRoster] = [printable(file), text.split("\n"), /\.[ct]sv$/i.test(file)];
  const header = findHeader(lines, isSurelyRoster);
  if (!header && !isSurelyRoster) return undefined;
  if (!header)
    throw new FleetError(
      "file",
      `${label} has no header row with a name column. Its columns can be ${Object.keys(HEADINGS).join(", ")}.`,
    );

  const placeOf = (line: number): string => `${label}:${header.at + line}`;
  const [head, ...body] = parseRecords(lines.slice(header.at).join("\n"), header.delimiter, placeOf);
  const headings = head?.cells ?? [];
  const columns = headings.map(columnOf);
  const repeated = columns.find((column, index) => column && columns.indexOf(column) < index);
  if (repeated) throw new FleetError("file", `${placeOf(1)}: Two columns both mean ${repeated}. Rename or remove one.`);
  if (body.length > MAX_ROSTER_ROWS)
    throw new FleetError("file", `${label} has more than ${MAX_ROSTER_ROWS} rows. Split it.`);

  const isHeaderAgain = (cells: string[]): boolean => cells.join() === headings.join();
  const rows = body
    .filter(({ cells }) => !isHeaderAgain(cells) && !cells[0]?.startsWith("#"))
    .map(({ cells, line }) => {
      if (cells.slice(headings.length).some(Boolean))
        throw new FleetError(
          "file",
          `${placeOf(line)}: This row has more cells than the header. Put quotes around text that holds ${quote(header.delimiter)}.`,
        );
      const known = columns.flatMap((column, index) => (column && cells[index] ? [[column, cells[index]]] : []));
      return { place: placeOf(line), cells: Object.fromEntries(known) };
    });
  const unknown = headings.filter((heading, index) => heading !== "" && !columns[index]);
  const warnings = unknown.map((heading) => `${placeOf(1)}: The column ${quote(heading.slice(0, 60))} is passed over.`);
  const filled = rows.filter(({ cells }) => Object.keys(cells).length > 0);
  if (TOTAL.test(filled.at(-1)?.cells.name ?? ""))
    warnings.push(`${filled.pop()?.place}: This row of totals is passed over.`);
  return { rows: filled, warnings };
}

function parseRecords(
  text: string,
  delimiter: string,
  placeOf: (line: number) => string,
): { cells: string[]; line: number }[] {
  const records: { cells: string[]; line: number }[] = [];
  let line = 1;
  try {
    parse(text, {
      delimiter,
      relax_column_count: true,
      relax_quotes: true,
      ltrim: delimiter !== "\t",
      on_record(record: string[], { lines }) {
        const cells = record.map(tidyCell);
        if (cells.some(Boolean)) records.push({ cells, line });
        line = lines + 1;
        return null;
      },
    });
  } catch {
    throw new FleetError("file", `${placeOf(line)}: A quote in this row is never closed.`);
  }
  return records;
}
