export type Cell = string | number | boolean | null | undefined;

// A spreadsheet may cut a line at a semicolon, a tab or a line break whatever the quotes say, so a formula is
// disarmed after those too. The wide forms count in East Asian versions.
const FORMULA = /(?<=^|[,;\t\r\n])(?=[\s"\p{C}]*[=+\-@＝＋－＠])/gu;

/** RFC 4180, with the byte order mark that Excel needs to read UTF-8. No text in it can run as a formula. */
export function formatCsv(rows: readonly (readonly Cell[])[]): string {
  return `\ufeff${rows.map((row) => `${row.map(formatCell).join(",")}\r\n`).join("")}`;
}

/** A time as spreadsheets and scripts both read it. */
export function formatIso(time: number | null): string | null {
  return time === null ? null : new Date(time * 1000).toISOString().replace(/\.\d+/, "");
}

function formatCell(cell: Cell): string {
  return typeof cell === "string" ? `"${cell.replace(FORMULA, "'").replaceAll('"', '""')}"` : String(cell ?? "");
}
