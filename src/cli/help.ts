import { alignColumns } from "../support/text.ts";
import type { Command, Flag, Menu } from "./command.ts";

const indent = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);

export function menuHelp(name: string, { description, commands }: Menu): string {
  const entries = Object.entries(commands);
  const rows = indent(alignColumns(entries.map(([word, { summary }]) => [word, summary])));
  const lines = entries.flatMap(([, { heading }], index) => [
    ...(heading || index === 0 ? ["", heading ?? "Commands"] : []),
    rows[index],
  ]);
  return [
    description,
    "",
    `Usage: ${name} COMMAND [FLAGS]`,
    ...lines,
    "",
    `${name} COMMAND --help tells more.`,
    "",
  ].join("\n");
}

export function commandHelp(name: string, { description, args, flags, examples }: Command): string {
  const rows = alignColumns(Object.entries(flags).map(([key, flag]) => [spelling(key, flag), explanation(flag)]));
  const usage = [name, args, rows.length > 0 && "[FLAGS]"].filter(Boolean).join(" ");
  return [
    description,
    "",
    `Usage: ${usage}`,
    ...(rows.length > 0 ? ["", "Flags", ...indent(rows)] : []),
    "",
    "Examples",
    ...indent(examples),
    "",
  ].join("\n");
}

function spelling(key: string, { type, short, hint }: Flag): string {
  const value = type === "boolean" ? "" : ` ${hint ?? (type === "string" ? key.toUpperCase() : "N")}`;
  return `${short ? `-${short}, ` : "    "}--${key}${value}`;
}

function explanation({ help, choices, multiple, default: fallback }: Flag): string {
  const remarks = [
    choices && choices.length < 9 && choices.join(", "),
    multiple && "repeatable",
    fallback !== undefined && `default ${fallback}`,
  ].filter(Boolean);
  return remarks.length > 0 ? `${help} (${remarks.join("; ")})` : help;
}
