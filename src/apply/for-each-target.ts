import pLimit from "p-limit";
import type { Accesses } from "./accesses.ts";
import type { Target } from "./target.ts";

/** Runs `work` on each target: one at a time where they share a radio's link, the gateway itself last, and otherwise at once. */
export async function forEachTarget(
  targets: readonly Target[],
  parallel: number,
  work: (target: Target) => Promise<void>,
  accesses: Accesses,
): Promise<void> {
  const limit = pLimit(parallel);
  const groups = Map.groupBy(targets, ({ gateway, node }) => (gateway ?? node).name);
  const outcomes = await Promise.allSettled(
    [...groups.values()].map((group) =>
      limit(async () => {
        const ordered = [...group.filter(({ gateway }) => gateway), ...group.filter(({ gateway }) => !gateway)];
        try {
          for (const target of ordered) await work(target);
        } finally {
          // Bluetooth takes one connection at a time, and a held link keeps a phone out.
          const [{ gateway, node }] = group as [Target];
          await accesses.rest(gateway ?? node);
        }
      }),
    ),
  );
  // Only once all have ended: a bug in one must not cut the others off in the middle of a transaction.
  for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
}
