import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { VirtualClock } from "../../src/support/virtual-clock.ts";
import { fuzz } from "../helpers/fuzz.ts";

test("timers fire by time and then by age, and cancelled ones never", async () => {
  const timers = fc.array(fc.record({ ms: fc.nat(20), isQuiet: fc.boolean(), isCancelled: fc.boolean() }), {
    size: "large",
  });
  const property = fc.asyncProperty(timers, async (plan) => {
    const clock = new VirtualClock();
    const fired = [];
    for (const [index, { ms, isQuiet, isCancelled }] of plan.entries()) {
      const cancel = clock[isQuiet ? "quietlyAfter" : "after"](ms, () => fired.push([clock.now(), index]));
      if (isCancelled) cancel();
    }
    await clock.advance(15);
    const due = plan.flatMap(({ ms, isCancelled }, index) => (isCancelled || ms > 15 ? [] : [[ms, index]]));
    expect(fired).toEqual(due.sort(([a], [b]) => a - b));
  });
  await fc.assert(property, fuzz(40));
});

test.each([
  [true, 10],
  [false, 20],
])("after a quiet timer that stirs: %p, a promise runs at %d ms", async (stirs, at) => {
  const clock = new VirtualClock();
  const { promise, resolve } = Promise.withResolvers();
  clock.quietlyAfter(10, () => resolve(stirs && clock.stir()));
  clock.after(20, () => {});
  expect(await clock.run(promise.then(() => clock.now()))).toBe(at);
});
