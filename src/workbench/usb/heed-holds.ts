import type { Context } from "../../apply/context.ts";
import type { Bench } from "../bench.ts";
import { parsePort, portOf } from "./ports.ts";

/** A context whose serial links fail at once on a port that is held, and whose search for a radio passes such ports by. */
export function heedHolds(context: Context, bench: Bench): Context {
  const dialer: Context["dialer"] = (address, node, ...rest) => {
    const dial = context.dialer(address, node, ...rest);
    return async () => {
      if (address.kind !== "serial" || bench.holds.isEmpty) return dial();
      const path = await portOf(bench, { ...node, address });
      bench.holds.insistOnFree(path);
      return /^auto$/i.test(address.target) ? context.dialer(parsePort(path), node, ...rest)() : dial();
    };
  };
  return { ...context, dialer };
}
