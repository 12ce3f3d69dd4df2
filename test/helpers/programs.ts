import { describe, test } from "bun:test";

/** `describe` for a suite that needs outside programs. Without them it is skipped, except in CI, where it fails. */
export function describeWith(programs, name, suite) {
  const missing = programs.filter((program) => !Bun.which(program)).join(", ");
  if (!missing) return describe(name, suite);
  return describe(name, () => {
    (process.env.CI === "true" ? test : test.skip)(`needs ${missing}`, () => {
      throw new Error(`Install ${missing} to run this suite.`);
    });
  });
}
