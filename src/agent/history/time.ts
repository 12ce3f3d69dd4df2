import { HOUR } from "../../firmware/roles.ts";

/** A date in milliseconds as history has it, in epoch seconds. */
export function toSeconds(ms: number): number {
  return Math.floor(ms / 1000);
}

/** The start of the hour that holds `seconds`. */
export function hourOf(seconds: number): number {
  return seconds - (seconds % HOUR);
}
