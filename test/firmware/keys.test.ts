import { expect, test } from "bun:test";
import { oneRadio } from "../helpers/bench.ts";

// The firmware passes over the top bit, so both are the number 0. It stores them, and has no public key or a blank one.
test.each([0x00, 0x80])("a private key of zeros that ends in %d is refused before any write", async (last) => {
  const key = Buffer.concat([Buffer.alloc(31), Buffer.of(last)]).toString("base64");
  const { apply, radio } = oneRadio({ env: { KEY: key } });
  const { errors } = await apply({ private_key: { env: "KEY" }, config: { lora: { region: "US" } } });
  expect([errors, radio.stats.writes]).toEqual([[expect.stringContaining("can derive no public key")], 0]);
});
