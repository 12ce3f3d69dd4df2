import type { Io } from "./io.ts";

export interface Flag {
  type: "boolean" | "string" | "integer" | "number";
  help: string;
  short?: string;
  /** What the value is called in the help. */
  hint?: string;
  multiple?: boolean;
  choices?: readonly string[];
  default?: string | number;
  range?: readonly [least: number, most: number];
}

export type Flags = Record<string, Flag>;

type Single<F extends Flag> = F extends { choices: readonly (infer Choice)[] }
  ? Choice
  : F["type"] extends "string"
    ? string
    : number;
type ValueOf<F extends Flag> = F["type"] extends "boolean"
  ? boolean
  : F extends { multiple: true }
    ? Single<F>[]
    : F extends { default: string | number }
      ? Single<F>
      : Single<F> | undefined;

/** The parsed values of a set of flags. */
export type FlagValues<F extends Flags> = { [Name in keyof F]: ValueOf<F[Name]> };

export interface Command<F extends Flags = Flags> {
  description: string;
  /** The positional arguments, which are checked against this: `NODE`, `[NODE]`, `[NODE…]`, `NODE PATH VALUE`. */
  args?: string;
  flags: F;
  /** Whole command lines. */
  examples: readonly string[];
  /** Gives the exit code, if it is not 0. */
  run(input: { args: string[]; flags: FlagValues<F> }, io: Io): Promise<number | undefined> | Promise<void>;
}

/** Commands under one name. Each is loaded only when it is run. */
export interface Menu {
  description: string;
  commands: Record<string, { summary: string; heading?: string; load(): Promise<{ default: Command | Menu }> }>;
}

/** Lets `run` see the types of its own flags. */
export function defineCommand<const F extends Flags>(command: Command<F>): Command {
  return command as unknown as Command;
}
