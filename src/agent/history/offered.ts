import type { Agent, Offers } from "../service.ts";

/** What a service earlier in the list has offered. */
export function offered<Name extends keyof Offers>({ offers }: Agent, name: Name): NonNullable<Offers[Name]> {
  const offer = offers[name];
  if (!offer) throw new Error(`The ${name} service has not started.`);
  return offer;
}
