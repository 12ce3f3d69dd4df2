import { LOG_LEVELS, type LogConfig, type LogLevel } from "../manifest/agents-config.ts";
import { formatJson, printable } from "../support/text.ts";

export const LOG_VERSION = 1;

export type LogFields = Record<string, string | number | boolean | null | undefined>;

/** Control characters are escaped here. Keeping secrets out is up to the caller. */
export type Logger = Record<LogLevel, (message: string, fields?: LogFields) => void> & {
  /** A logger whose lines name this part of the agent. */
  child(part: string): Logger;
};

export interface LogOutput {
  /** Read for each line, so that it can change. */
  config: Pick<LogConfig, "format" | "level">;
  now(): number;
  write(line: string): void;
}

export function createLogger(output: LogOutput, part = "agent"): Logger {
  const at =
    (level: LogLevel) =>
    (message: string, fields: LogFields = {}): void => {
      if (LOG_LEVELS.indexOf(level) < LOG_LEVELS.indexOf(output.config.level)) return;
      const time = new Date(output.now()).toISOString();
      if (output.config.format === "json") {
        output.write(formatJson({ v: LOG_VERSION, time, level, part, message, ...fields }, 0));
        return;
      }
      const details = Object.entries(fields).flatMap(([key, value]) =>
        value === undefined ? [] : [` ${key}=${/^[^\s"]+$/.test(String(value)) ? value : JSON.stringify(value)}`],
      );
      const text = printable(`${message.replaceAll("\n", " ")}${details.join("")}`);
      output.write(`${time} ${level.padEnd(5)} ${part}: ${text}\n`);
    };
  return {
    debug: at("debug"),
    info: at("info"),
    warn: at("warn"),
    error: at("error"),
    child: (name) => createLogger(output, name),
  };
}
