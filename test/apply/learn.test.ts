import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { findLessons } from "../../src/apply/learn.ts";
import { planFleet } from "../../src/apply/plan-fleet.ts";
import { encodeBase64 } from "../../src/firmware/channel-keys.ts";
import { formatNodeId } from "../../src/firmware/node-id.ts";
import { loadFleet } from "../../src/manifest/load.ts";
import { fleet, manifestWith, radioOnPort } from "../helpers/cli.ts";
import { meshBench } from "../helpers/mesh-bench.ts";

async function setUp({ entry = "", region = "US", ...options } = {}) {
  const { radio, url } = await radioOnPort(options);
  const text = `nodes:\n  a: # on the roof\n    connect: ${url}\n    config: { lora: { region: ${region} } }\n${entry}`;
  const manifests = manifestWith(text);
  return {
    radio,
    text,
    apply: (flags, answers) => fleet(["apply", "-f", manifests, ...flags], { answers }),
    read: () => readFileSync(join(manifests, "fleet.yaml"), "utf8"),
    isLearned() {
      const { nodeNumber, publicKey } = loadFleet(manifests).nodes.get("a");
      return nodeNumber === radio.nodeNumber && Buffer.from(publicKey ?? []).equals(radio.publicKey);
    },
  };
}

test("it hints, and --learn writes though nothing else has to change", async () => {
  const { apply, read, text, isLearned, radio } = await setUp();
  expect((await apply(["--yes"], [])).err).toContain("apply with --learn");
  expect((await apply([])).err).toContain("apply with --learn");
  expect(read()).toBe(text);
  const { code, err, json } = await apply(["--learn", "--format", "json"]);
  expect([code, json().nodes[0].status, isLearned()]).toEqual([0, "in-sync", true]);
  expect(err).toContain(`a: public_key ${encodeBase64(radio.publicKey)}`);
  expect(read()).toContain("a: # on the roof");
  expect((await apply([])).err).toBe("");
});

test("on a terminal it asks, and only yes writes", async () => {
  const { apply, read, text, isLearned } = await setUp();
  expect((await apply([], ["y", ""])).err).toContain("a: id !11223301");
  expect(read()).toBe(text);
  await apply([], ["y"]);
  expect(isLearned()).toBe(true);
});

test("an id that follows the new key, and an outdated key, are replaced", async () => {
  const entry = `    id: "!11223301"\n    public_key: ${encodeBase64(new Uint8Array(32).fill(7))}\n`;
  const { apply, isLearned, radio } = await setUp({ entry, version: 2_008_000 });
  const { err } = await apply(["--yes", "--learn"]);
  expect(err).toContain(`id ${formatNodeId(radio.nodeNumber)}, in place of !11223301`);
  expect(isLearned()).toBe(true);
});

test("a radio with no key yet gives its id alone, and the wrong radio nothing", async () => {
  const keyless = await setUp({ region: "UNSET" });
  await keyless.apply(["--yes", "--learn"]);
  expect(keyless.read()).toContain("!11223301");
  expect(keyless.read()).not.toContain("public_key");
  const wrong = await setUp({ entry: '    id: "!00000042"\n' });
  expect([(await wrong.apply(["--yes", "--learn"])).code, wrong.read()]).toEqual([1, wrong.text]);
});

test("over the air the key is the node's own, though its security section was not read", async () => {
  const bench = meshBench({ rings: [1] });
  const context = bench.contextFor(bench.manifest({ nodes: { a0: { public_key: undefined } } }));
  const { targets } = await bench.clock.run(planFleet(context, [context.fleet.nodes.get("a0")]));
  expect(findLessons(targets)).toEqual([
    { node: "a0", key: "public_key", value: encodeBase64(bench.radios.a0.publicKey) },
  ]);
});
