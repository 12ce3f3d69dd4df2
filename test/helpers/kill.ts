import { stateInMemory } from "../../src/apply/state.ts";
import { dialInMemory } from "../../src/sim/memory-link.ts";
import { benchOf } from "./bench.ts";

/**
 * Starts an apply and ends it as `kill -9` would, just after its `ordinal`-th message to a radio. Gives a bench with
 * the state folder as it was left, or nothing when the apply sent fewer messages.
 */
export async function killApplyAt({ clock, radios }, manifest, ordinal, files = new Map()) {
  const never = new Promise(() => {});
  const killed = Promise.withResolvers();
  const links = [];
  let sent = 0;
  const dialer =
    (_, { name }) =>
    async () => {
      if (sent >= ordinal) return never;
      const link = await dialInMemory(radios[name])();
      links.push(link);
      const send = async (message) => {
        if (sent >= ordinal) return never;
        await link.send(message);
        if (++sent < ordinal) return;
        killed.resolve(new Map(files));
        for (const each of links) each.close();
      };
      return { ...link, send };
    };
  const apply = benchOf(clock, radios, { state: stateInMemory(files), dialer }).startApply(manifest);
  const left = await clock.run(Promise.race([killed.promise, apply.then(() => undefined)]));
  return left && { ...benchOf(clock, radios, { state: stateInMemory(left) }), files: left };
}
