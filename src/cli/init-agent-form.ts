import type { AgentConfig } from "../manifest/agents-config.ts";
import type { Edit, Yaml } from "../manifest/edit.ts";
import type { Fleet } from "../manifest/fleet.ts";
import { parseNumber } from "../manifest/scalars.ts";
import { SCHEMA, type Schema } from "../manifest/schema.ts";
import { formatDuration, parseDuration } from "../support/duration.ts";
import { FleetError } from "../support/errors.ts";
import type { Io } from "./io.ts";
import { askChoice, askText, askYesNo, type Choice } from "./prompts.ts";

/** What is typed to take a value away, as Enter keeps it. */
export const NONE = "none";

/** One line of the menu. */
export interface Section {
  title: string;
  needsBots?: boolean;
  describe(agent: AgentConfig, fleet: Fleet): string;
  ask(form: Form): Promise<void>;
}

const refuse = (message: string): never => {
  throw new FleetError("usage", message);
};

/** Asks for keys of an agent, such as `bots.name`. Enter keeps the current value, and only a change becomes an edit. */
export class Form {
  readonly edits: Edit[] = [];
  /** For the store, by name. */
  readonly secrets: Map<string, string>;

  constructor(
    readonly io: Io,
    readonly fleet: Fleet,
    readonly agent: AgentConfig,
    readonly place: Omit<Edit, "value">,
    staged: ReadonlyMap<string, string>,
  ) {
    this.secrets = new Map(staged);
  }

  set(key: string, value: Yaml | undefined): void {
    this.edits.push({ file: this.place.file, path: [...this.place.path, ...key.split(".")], value });
  }

  /** For a key that is `on`, `off` or a map. */
  async toggle(key: string, message: string, current: boolean): Promise<boolean> {
    return this.#keep(key, await askYesNo(this.io, message, current), current);
  }

  async choice<T extends string>(key: string, message: string, choices: Choice<T>[], current: T): Promise<T> {
    const answer = await askChoice(this.io, message, choices, current);
    if (answer !== current) this.set(key, answer === NONE ? undefined : answer);
    return answer;
  }

  /** Text that may be absent. */
  async text(
    key: string,
    message: string,
    current?: string,
    check?: (answer: string) => unknown,
  ): Promise<string | undefined> {
    const answer = await askText(this.io, {
      message,
      fallback: current ?? NONE,
      check: (typed) => typed.toLowerCase() === NONE || check?.(typed),
    });
    return this.#keep(key, answer.toLowerCase() === NONE ? undefined : answer, current);
  }

  /** A number within the schema's limits, and not below `least`. */
  async number(key: string, message: string, current: number, least = 0): Promise<number> {
    const { type, minimum = 0, maximum = Number.POSITIVE_INFINITY } = schemaOf(key);
    const from = Math.max(least, minimum);
    const check = (typed: string): number => {
      const value = parseNumber(typed) ?? Number.NaN;
      const fits = value >= from && value <= maximum && (type !== "integer" || Number.isInteger(value));
      return fits ? value : refuse(`Type a ${type === "integer" ? "whole " : ""}number from ${from} to ${maximum}.`);
    };
    const fallback = `${Math.max(current, from)}`;
    return this.#keep(key, check(await askText(this.io, { message, fallback, check })), current);
  }

  async duration(key: string, message: string, currentMs: number): Promise<void> {
    const check = (typed: string): number => parseDuration(typed) ?? refuse("Type a time such as 90s, 12h or 30d.");
    const seconds = check(await askText(this.io, { message, fallback: formatDuration(currentMs / 1000), check }));
    this.#keep(key, formatDuration(seconds), formatDuration(currentMs / 1000));
  }

  #keep<T extends Yaml | undefined>(key: string, answer: T, current: T): T {
    if (answer !== current) this.set(key, answer);
    return answer;
  }
}

function schemaOf(key: string): Schema {
  return ["agent", ...key.split(".")].reduce((schema, name) => schema.properties?.[name] ?? {}, SCHEMA);
}
