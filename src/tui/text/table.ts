import { blank, clip, fit, type Line, retone, type Span, span, widthOf } from "./line.ts";

export interface Column<Row> {
  title: string;
  /** The least, for the column that takes what is left. */
  width: number;
  grows?: boolean;
  isRight?: boolean;
  cell(row: Row): Span;
}

const GAP = 2;

/** A line of titles, and as many rows around the selected one as fit. In a narrow terminal the last columns go. */
export function drawTable<Row>(
  all: readonly Column<Row>[],
  rows: readonly Row[],
  selected: number,
  { columns: width, rows: height }: { columns: number; rows: number },
): Line[] {
  const needOf = (some: readonly Column<Row>[]): number => some.reduce((sum, each) => sum + each.width + GAP, 0);
  const columns = all.filter((_, index) => index === 0 || needOf(all.slice(0, index + 1)) <= width);
  const spare = Math.min(30, width - needOf(columns));
  const draw = (cellOf: (column: Column<Row>) => Span): Line =>
    columns.flatMap((column, index) => {
      const room = column.width + (column.grows ? spare : 0);
      const cell = clip([cellOf(column)], room);
      return [
        blank(index === 0 ? 1 : GAP),
        ...(column.isRight ? [blank(room - widthOf(cell)), ...cell] : fit(cell, room)),
      ];
    });
  const room = Math.max(1, height - 1);
  const top = Math.max(0, Math.min(selected - Math.floor(room / 2), rows.length - room));
  const body = rows.slice(top, top + room).map((row, index) => {
    const line = draw(({ cell }) => cell(row));
    return top + index === selected ? retone(fit(line, width), "selected") : line;
  });
  return [draw(({ title }) => span(title, "dim")), ...body];
}

/** Labels and values, one pair to a line. A pair with no value is left out. */
export function drawFacts(facts: readonly (readonly [string, string | Span | null | undefined | false])[]): Line[] {
  return facts.flatMap(([label, value]) =>
    value ? [[...fit([span(` ${label}`, "dim")], 18), typeof value === "string" ? span(value) : value]] : [],
  );
}
