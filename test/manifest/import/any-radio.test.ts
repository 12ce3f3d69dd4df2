import { expect, test } from "bun:test";
import { join } from "node:path";
import { create } from "@bufbuild/protobuf";
import * as fc from "fast-check";
import { withAccess } from "../../../src/apply/accesses.ts";
import { factorySettings } from "../../../src/firmware/factory.ts";
import { fieldOf } from "../../../src/firmware/fields.ts";
import { formatNodeId } from "../../../src/firmware/node-id.ts";
import { NodeInfoSchema } from "../../../src/firmware/protobufs.ts";
import { draftImport } from "../../../src/manifest/import/draft-import.ts";
import { importLive } from "../../../src/manifest/import/imported.ts";
import { SecretKeeper } from "../../../src/manifest/import/secret-keeper.ts";
import { loadFleet } from "../../../src/manifest/load.ts";
import { openStore } from "../../../src/manifest/store.ts";
import { VirtualRadio } from "../../../src/sim/virtual-radio.ts";
import { VirtualClock } from "../../../src/support/virtual-clock.ts";
import { anyNode } from "../../helpers/arbitrary.ts";
import { benchOf, oneRadio, valuesOn } from "../../helpers/bench.ts";
import { folderWith } from "../../helpers/cli.ts";
import { fuzz } from "../../helpers/fuzz.ts";
import { meshBench } from "../../helpers/mesh-bench.ts";
import { anyValues } from "./any-values.ts";

const one = fc.constantFrom;
const TANGLED =
  /^(config\.(lora|device|security)\.|channels\[[0-2]\]|owner|location|fav|ign|canned|ring)|fixed_|_secs|_interval/;
const anyState = fc.record({
  version: one(2_005_005, 2_005_023, 2_006_011, 2_007_015, 2_007_026, 2_007_026),
  region: one(0, 1, 3),
  slots: fc.subarray([1, 2, 5]),
  tangled: anyValues(TANGLED, 16),
  others: anyValues(/./, 16),
  profiles: one([], ["team"]),
  keepsFactory: one(false, false, true),
});

const TEAM = `
channels:
  Public: { name: "", psk: default }
  Ops: { passphrase: several unguessable words, position_precision: 32 }
profiles:
  team:
    channels: [Public, Ops]
    location: { lat: 1, lon: 2, alt: 3 }
    admins: [${Buffer.alloc(32, 5).toString("base64")}]
    config: { lora: { region: EU_868, tx_power: 10, hop_limit: 5 }, device: { role: TRACKER } }
    module_config: { telemetry: { device_update_interval: 30m } }
`;

/** Reads a node, and gives the manifest and the secrets that importing it makes. */
async function importFrom(bench, manifest, reachable, request) {
  const context = bench.contextFor(reachable);
  const live = await bench.clock.run(
    withAccess(context, context.fleet.nodes.get(request.name), (access) => access.read("everything")),
  );
  const keeper = new SecretKeeper(context.readSecret, openStore(manifest, {}));
  const { draft, warnings } = await draftImport(
    { ...request, source: importLive(live, "radio") },
    loadFleet(manifest),
    keeper,
  );
  return {
    text: draft.sources[0].text,
    warnings,
    readSecret: async ({ source, name }) => (source === "literal" ? name : keeper.added.get(name)),
  };
}

const manifestOf = (text) => join(folderWith({ "fleet.yaml": text }), "fleet.yaml");
const CABLED = { nodes: { a: { connect: "tcp://a" } } };
const TO_A = { name: "a", connect: "tcp://a" };

test("a radio in any state imports as a valid manifest, whose plan is empty", async () => {
  const manifest = manifestOf(TEAM);
  await fc.assert(
    fc.asyncProperty(anyState, async ({ version, region, slots, tangled, others, ...request }) => {
      const settings = factorySettings({ version, nodeNumber: 7 });
      settings.config.lora.region = region;
      settings.peers = [17, 18].map((num) => create(NodeInfoSchema, { num }));
      for (const slot of slots) settings.channels[slot].role = 2;
      for (const [path, value] of [...tangled, ...others]) fieldOf(path).write(settings, value);
      // The firmware dies of this, so no radio that answers holds it.
      fc.pre(settings.config.lora.usePreset || settings.config.lora.bandwidth > 0);
      const clock = new VirtualClock();
      const radios = { a: new VirtualRadio({ clock, version, nodeNumber: 7, settings }) };
      fc.pre(radios.a.isUp);
      const { text, readSecret } = await importFrom(benchOf(clock, radios), manifest, CABLED, { ...TO_A, ...request });
      const [{ status, changes, errors }] = (await benchOf(clock, radios, { readSecret }).plan(text)).nodes;
      expect({ status, changes, errors }, text).toEqual({ status: "in-sync", changes: [], errors: [] });
    }),
    fuzz(40),
  );
}, 600_000);

test("what an import leaves out, a new radio comes to hold anyway", async () => {
  const manifest = manifestOf("");
  await fc.assert(
    fc.asyncProperty(anyNode(), async (node) => {
      const original = oneRadio();
      fc.pre((await original.apply(node, { allowLockout: true })).status === "applied");
      await original.powerCycle();
      const { text, readSecret, warnings } = await importFrom(original.fleet, manifest, CABLED, TO_A);
      fc.pre(warnings.length === 0);
      const copy = new VirtualRadio({ clock: original.clock });
      await benchOf(original.clock, { a: copy }, { readSecret }).apply(text, { allowLockout: true });
      copy.powerCycle();
      await original.clock.advance(1000);
      // A coding rate of 0 means 5, and the others mean nothing without a fixed position.
      const meant = (radio) => Object.entries(valuesOn(radio)).filter(([path]) => !/coding_rate|^location/.test(path));
      expect(Object.fromEntries(meant(copy)), text).toEqual(Object.fromEntries(meant(original.radio)));
    }),
    fuzz(15),
  );
}, 600_000);

test.each([2_007_026, 2_008_000])("over the air, what firmware %d does not give is not imported", async (version) => {
  const configure = ({ config, location }) => {
    Object.assign(config.network, { wifiSsid: "hut", wifiPsk: "the hut's password" });
    Object.assign(config.position, { fixedPosition: true });
    Object.assign(location, { latitudeI: 10, longitudeI: 20 });
  };
  const bench = meshBench({ rings: [1], radio: { a0: { version, noCannedMessages: true } } });
  for (const memory of ["ram", "flash"]) configure(bench.radios.a0.device[memory]);
  const { gw, a0 } = bench.manifest().nodes;
  const manifest = manifestOf(`nodes:\n  gw: { connect: ${gw.connect} }\n`);
  const reachable = { nodes: { gw: { connect: gw.connect }, a0: { id: a0.id, via: "gw" } } };
  const { text, readSecret } = await importFrom(bench, manifest, reachable, { name: "a0", via: "gw" });

  expect(text).toContain(`id: "${formatNodeId(bench.radios.a0.nodeNumber)}"\n    via: gw`);
  expect(text).toContain("fixed_position: true");
  expect(text).not.toMatch(/location|favorites/);
  for (const secret of ["private_key", "wifi_psk"]) expect(text.includes(secret)).toBe(version < 2_008_000);
  const report = await benchOf(bench.clock, bench.radios, { readSecret }).plan(text, { nodes: ["a0"] });
  expect(report.nodes[0]).toMatchObject({ status: "in-sync", changes: [] });
});
