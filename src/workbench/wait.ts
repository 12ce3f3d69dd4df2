import { type Clock, sleep } from "../support/clock.ts";

const LOOK_MS = 100;

/** Looks again and again until there is something, for at most `ms`. */
export async function waitFor<T>(clock: Clock, ms: number, look: () => Promise<T | undefined>): Promise<T | undefined> {
  const deadline = clock.now() + ms;
  for (let found = await look(); ; found = await look()) {
    if (found !== undefined || clock.now() >= deadline) return found;
    await sleep(clock, LOOK_MS);
  }
}
