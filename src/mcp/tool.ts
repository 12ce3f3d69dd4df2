import { z } from "zod";
import type { Call } from "./call.ts";

type Shape = Record<string, z.ZodType>;
type Values<S extends Shape> = z.infer<z.ZodObject<S>>;

export interface Tool<Input extends Shape = Shape, Output extends Shape = Shape> {
  description: string;
  /** `reads` changes nothing, and `--read-only` offers only those. `destroys` takes `confirm`, and does nothing without it. */
  effect: "reads" | "writes" | "destroys";
  /** For one that `destroys`: whether this call can do without `confirm` all the same. */
  isHarmless?(input: Values<Input>, call: Call): boolean | Promise<boolean>;
  input: Input;
  output: Output;
  run(input: Values<Input>, call: Call): Promise<Values<Output>>;
}

/** Lets `run` see the types of its own input, and holds its result to the output's. */
export function defineTool<Input extends Shape, Output extends Shape>(tool: Tool<Input, Output>): Tool {
  return tool as unknown as Tool;
}

/** An object of a result. It may have more fields, which the type leaves out so that interfaces fit it. */
export function object<S extends Shape>(shape: S): z.ZodObject<S> {
  return z.looseObject(shape) as unknown as z.ZodObject<S>;
}
