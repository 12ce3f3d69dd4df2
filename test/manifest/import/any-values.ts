import { create } from "@bufbuild/protobuf";
import * as fc from "fast-check";
import { FIELDS } from "../../../src/firmware/fields.ts";
import { RemoteHardwarePinSchema } from "../../../src/firmware/protobufs.ts";
import { usableRange } from "../../../src/firmware/usable.ts";

const one = fc.constantFrom;
const bytes = (...lengths) =>
  one(...lengths).chain((length) => fc.uint8Array({ minLength: length, maxLength: length }));

/** What a radio can store, which is more than a manifest may declare. */
function anyStored(field) {
  const [min, max] = usableRange(field);
  const number = fc.oneof(one(0, 1, 9, 60, 900, 3600), fc.integer({ min, max }));
  return (
    {
      boolean: fc.boolean(),
      enum: field.names && one(...field.names.values.map(({ number }) => number), 77),
      text: one("", " ", "no", "0009", "~", "a: b # c", "é|🏔|", "x\ny\u202e", "sekrit", "long enough"),
      key: field.desc.name === "psk" ? fc.oneof(one(Uint8Array.of(1)), bytes(0, 1, 5, 16, 32)) : bytes(32),
      keys: fc.array(bytes(0, 32, 32), { maxLength: 3 }),
      "node-ids": fc.array(one(0, 17, 18), { maxLength: 3 }),
      float: one(0, Math.fround(3.2), Math.fround(869.525), -1),
      degrees: one(0, 465_500_001, -79_800_000),
      bigint: one(0n, 5n, 2n ** 63n),
      ipv4: fc.nat(),
      pins: one([], [create(RemoteHardwarePinSchema, { gpioPin: 4, name: "gate", type: 1 })]),
    }[field.kind] ?? number
  );
}

/** Pairs of a path that matches `paths` and a value for it. */
export function anyValues(paths: RegExp, maxLength: number) {
  const field = one(...FIELDS.filter(({ path }) => paths.test(path)));
  return fc.array(
    field.chain((each) => anyStored(each).map((value) => [each.path, value])),
    { maxLength, size: "max" },
  );
}
