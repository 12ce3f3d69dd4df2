import type { Schema } from "../../src/manifest/schema.ts";
import { list, text } from "./parts.ts";

export const flag = (description: string): Schema => ({ type: "boolean", description });

export const whole = (description: string, minimum: number, maximum: number): Schema => ({
  type: "integer",
  description,
  minimum,
  maximum,
});

export const words = (description: string, limits: Schema = {}): Schema =>
  list(description, text(undefined, { minLength: 1, ...limits }), { maxItems: 1000 });

export const port = (usual: number): Schema => whole(`The port (default ${usual}). With 0, any free one.`, 0, 65_535);

export const HOST = text("The address to listen on (default 127.0.0.1). 0.0.0.0 is every network.", { minLength: 1 });

/** The same map, or just `on` or `off`, which editors read as text. */
export function switchable(schema: Schema): Schema {
  const patternErrorMessage = "must be on, off or a map of settings";
  return { ...schema, type: ["object", "boolean", "string"], pattern: "^(on|off)$", patternErrorMessage };
}
