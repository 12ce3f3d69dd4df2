import { type Cell, formatCsv } from "../text/csv.ts";
import { Icon } from "./icon.tsx";

/** A column's heading, and how to read it from an item. */
export type Columns<T> = Record<string, (item: T) => Cell>;

export function CsvButton<T>({ name, items, columns }: { name: string; items: readonly T[]; columns: Columns<T> }) {
  const download = (): void => {
    const rows = items.map((item) => Object.values(columns).map((read) => read(item)));
    const file = new Blob([formatCsv([Object.keys(columns), ...rows])], { type: "text/csv" });
    const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  };
  return (
    <button type="button" class="button" aria-label="Download CSV" onClick={download}>
      <Icon name="download" /> CSV
    </button>
  );
}
