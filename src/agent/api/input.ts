import type { Context } from "hono";
import { FleetError } from "../../support/errors.ts";
import { Refusal } from "./answers.ts";

export const MAX_BODY_BYTES = 16 * 1024;
/** The most rows in one answer. */
export const MAX_LIMIT = 5000;

export function refuseInput(message: string): never {
  throw new FleetError("usage", message);
}

/** A parameter that is a number from 0 up, without its fraction. An empty one counts as absent. */
export function numberIn(name: string, text: string | undefined): number | undefined {
  if (!text) return undefined;
  return /^\d{1,15}(\.\d*)?$/.test(text)
    ? Math.floor(Number(text))
    : refuseInput(`${name} must be a number from 0 up.`);
}

/** meshtastic-monitor takes 0 or less for all rows. Here that is as many as one answer holds. */
export function limitIn(text: string | undefined, usual: number): number {
  if (/^-\d+$/.test(text ?? "")) return MAX_LIMIT;
  return Math.min((numberIn("limit", text) ?? usual) || MAX_LIMIT, MAX_LIMIT);
}

export function choiceIn<const Choice extends string>(
  name: string,
  text: string | undefined,
  choices: readonly Choice[],
): Choice | undefined {
  if (!text) return undefined;
  const choice = choices.find((known) => known === text.toLowerCase());
  return choice ?? refuseInput(`${name} must be one of: ${choices.join(", ")}.`);
}

export function switchIn(text: string | undefined, usual: boolean): boolean {
  return text ? /^(1|true|yes|y|on)$/i.test(text.trim()) : usual;
}

/** A request's JSON object. A form on another site cannot send this content type. */
export async function bodyOf({ req }: Context): Promise<Record<string, unknown>> {
  if (!/^application\/json\b/i.test(req.header("content-type") ?? "")) {
    refuseInput("Send a JSON object, with Content-Type: application/json.");
  }
  const body: unknown = await req.json().catch(() => undefined);
  const isObject = typeof body === "object" && body !== null && !Array.isArray(body);
  return isObject ? (body as Record<string, unknown>) : refuseInput("The body is not a JSON object.");
}

interface Kinds {
  string: string;
  number: number;
  boolean: boolean;
}

/** A member of a body, if it is there. Null counts as absent. */
export function memberOf<Kind extends keyof Kinds>(
  body: Record<string, unknown>,
  name: string,
  kind: Kind,
): Kinds[Kind] | undefined {
  const value = body[name] ?? undefined;
  if (value === undefined || typeof value === kind) return value as Kinds[Kind] | undefined;
  return refuseInput(`${name} must be a ${kind}.`);
}

export function refuseSize(): never {
  throw new Refusal(413, `A request's body has at most ${MAX_BODY_BYTES} bytes.`, "usage");
}
