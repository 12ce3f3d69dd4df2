// Whatever is in a manifest, validating it gives problems with a place, and never an exception.
import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { Ajv } from "ajv";
import * as fc from "fast-check";
import { dereference, SCHEMA } from "../../src/manifest/schema.ts";
import { fits } from "../../src/manifest/validator.ts";
import { validate } from "../helpers/bench.ts";
import { ROOT } from "../helpers/cli.ts";
import { fuzz } from "../helpers/fuzz.ts";

const WORDS = [
  "",
  "a",
  "b",
  "0",
  "-1",
  "1e99",
  "1h",
  "true",
  "!0badcafe",
  "default",
  "__proto__",
  "tcp://a",
  "::",
  "\0",
];
const odd = fc.oneof(fc.constantFrom(...WORDS, null), fc.jsonValue({ maxDepth: 2 }));

/** Values that mostly have the schema's shape, so that they get past it to the code behind. */
function shaped(reference) {
  const schema = dereference(reference);
  const forms = [
    schema.enum ? fc.constantFrom(...schema.enum) : fc.constantFrom(...WORDS),
    fc.integer({ min: 0, max: 40 }),
  ];
  const lazy = (child) => fc.constant(child).chain(shaped);
  const entries = (key, valuesFor) =>
    fc
      .array(
        key.chain((name) => valuesFor(name).map((value) => [name, value])),
        { minLength: 1, maxLength: 4 },
      )
      .map(Object.fromEntries);
  const nested = [
    schema.properties &&
      entries(fc.constantFrom(...Object.keys(schema.properties)), (name) => lazy(schema.properties[name])),
    schema.additionalProperties && entries(fc.constantFrom("a", "b"), () => lazy(schema.additionalProperties)),
    schema.items && fc.array(lazy(schema.items), { maxLength: 3 }),
  ].filter(Boolean);
  const usual = [...(nested.length > 0 ? nested : []), ...(nested.length > 0 && !schema.writeOnly ? [] : forms)];
  return fc.oneof({ arbitrary: fc.oneof(...usual), weight: 9 }, { arbitrary: odd, weight: 1 });
}

function expectPlacedProblems(manifest) {
  const { fleet, problems } = validate(manifest);
  expect(fleet === undefined).toBe(problems.some(({ severity }) => severity === "error"));
  for (const { line } of problems) expect(line).toBeGreaterThan(0);
}

const { version, ...parts } = SCHEMA.properties;
const manifests = fc.record(Object.fromEntries(Object.entries(parts).map(([key, part]) => [key, shaped(part)])), {
  requiredKeys: [],
});

function* partsOf(schema) {
  yield schema;
  const { properties = {}, definitions = {}, items, additionalProperties } = schema;
  for (const part of [...Object.values(properties), ...Object.values(definitions), items, additionalProperties])
    if (part) yield* partsOf(part);
}

test("the quick check knows every keyword that the schema uses", async () => {
  const checked =
    /^(\$ref|type|enum|pattern|required|items|properties|additionalProperties|m(in|ax)(imum|Items|Length|Properties))$/;
  const remarks = [
    "$schema",
    "title",
    "definitions",
    "description",
    "default",
    "deprecated",
    "writeOnly",
    "patternErrorMessage",
  ];
  const keywords = [...partsOf(SCHEMA)].flatMap(Object.keys);
  expect(keywords.filter((keyword) => !checked.test(keyword) && !remarks.includes(keyword))).toEqual([]);
});

test("the quick check gives ajv's verdict, on whole manifests and at the edges of every part", async () => {
  const ajv = new Ajv({ strict: false, meta: false, validateSchema: false, code: { optimize: false } });
  const whole = ajv.compile(SCHEMA);
  const verdicts = new Set();
  await fc.assert(
    fc.property(manifests, (tree) => {
      verdicts.add(whole(tree));
      expect(fits(tree, SCHEMA)).toBe(whole(tree));
    }),
    fuzz(400),
  );
  expect(verdicts.size).toBe(2);

  const isLeaf = (part) => !JSON.stringify(part).includes("$ref");
  const leaves = new Set(
    [...partsOf(SCHEMA)].filter(isLeaf).map((part) => JSON.stringify({ ...part, description: undefined })),
  );
  for (const part of [...leaves].map((text) => JSON.parse(text))) {
    const edges = [part.minimum, part.maximum, part.minLength, part.maxLength, part.minItems, part.maxItems].flatMap(
      (edge) => (edge === undefined ? [] : [edge - 1, edge, edge + 0.5, edge + 1]),
    );
    const sized = edges
      .filter((size) => Number.isInteger(size) && size >= 0 && size < 300)
      .flatMap((size) => ["🏔".repeat(size), Array(size).fill("a")]);
    const values = [
      ...WORDS,
      ...(part.enum ?? []),
      ...edges,
      ...sized,
      null,
      true,
      {},
      { env: "a" },
      { env: "a", file: "b" },
    ];
    const judge = ajv.compile(part);
    expect(values.filter((value) => fits(value, part) !== judge(value))).toEqual([]);
  }
});

test("values of any type under the schema's keys", async () => {
  await fc.assert(fc.property(manifests, expectPlacedProblems), fuzz(400));
});

test("the example, with pieces cut out and put in", async () => {
  const example = ["channels", "profiles", "nodes"]
    .map((name) => readFileSync(`${ROOT}/fleet/${name}.yaml`, "utf8"))
    .join("---\n");
  const piece = fc.constantFrom(...WORDS, ..."{}[],:#&*!|>'\"%?-\t\n ", "<<: ", "&a ", "*a", "\n  ", "- ");
  const edits = fc.array(fc.tuple(fc.nat(example.length), fc.nat(12), piece), { minLength: 1, maxLength: 4 });
  const edit = (text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut);
  await fc.assert(
    fc.property(edits, (some) => expectPlacedProblems(some.reduce(edit, example))),
    fuzz(400),
  );
});

test("remote hardware pins are a list of maps", async () => {
  const pins = "{ remote_hardware: { available_pins: [{ gpio_pin: 1, name: door }] } }";
  const { values } = validate(`nodes: { a: { module_config: ${pins} } }`).fleet.nodes.get("a");
  expect(values.get("module_config.remote_hardware.available_pins").value).toMatchObject([
    { gpioPin: 1, name: "door" },
  ]);
});
