// Over the air, sections that are not managed are guessed. No plan may rest on a guess.
import { expect, test } from "bun:test";
import { fieldOf } from "../../src/firmware/fields.ts";
import { ChannelRole, Role } from "../../src/firmware/protobufs.ts";
import { nest } from "../helpers/arbitrary.ts";
import { valueOn } from "../helpers/bench.ts";
import { meshBench } from "../helpers/mesh-bench.ts";

const ROLE = "config.device.role";
const POSITION = "config.position.position_broadcast_secs";
const TELEMETRY = "module_config.telemetry.environment_update_interval";
const PRIVATE = { "channels[0].psk": new Uint8Array(16).fill(7) };
const PUBLIC_SECONDARY = { ...PRIVATE, "channels[3].role": ChannelRole.SECONDARY, "channels[3].psk": Uint8Array.of(1) };

/** A gateway and `a0`, on the default channel unless their values say otherwise. Only `declared` is managed. */
function pair(held, declared, gateway = {}) {
  const holding = (values) => ({
    configure(settings) {
      for (const [path, value] of Object.entries(values)) fieldOf(path).write(settings, value);
    },
  });
  const bench = meshBench({ rings: [1], radio: { gw: holding(gateway), a0: holding(held) } });
  const manifest = { ...bench.manifest({ nodes: { a0: nest(Object.entries(declared)) } }), profiles: { team: {} } };
  const run = (step) => async () => (await step(manifest, { nodes: ["a0"] })).nodes[0];
  return { radio: bench.radios.a0, plan: run(bench.plan), apply: run(bench.apply) };
}

test.each([
  [0, undefined],
  [86_400, undefined],
  [3600, { from: 3600, to: 43_200 }],
])("a router's minimum is shown only if it raises the interval, here %d", async (seconds, change) => {
  const { changes } = await pair({ [POSITION]: seconds }, { [ROLE]: "ROUTER_LATE" }).plan();
  expect(changes.find(({ path }) => path === POSITION)).toEqual(change && expect.objectContaining(change));
});

test("an interval that an undeclared role would raise is refused before any write", async () => {
  const { apply, radio } = pair({ [ROLE]: Role.ROUTER }, { [POSITION]: 3600 });
  expect((await apply()).errors).toEqual([expect.stringContaining("it would become 43200")]);
  expect(radio.stats.writes).toBe(0);
});

test("a short interval is judged by the node's channels, not by the gateway's", async () => {
  const declared = { [TELEMETRY]: 60 };
  expect((await pair(PUBLIC_SECONDARY, declared, PRIVATE).plan()).errors).toEqual([expect.stringContaining("1800")]);
  const { plan, apply } = pair(PRIVATE, declared, PUBLIC_SECONDARY);
  expect([(await apply()).status, (await plan()).status]).toEqual(["applied", "in-sync"]);
});

test("what a role overwrites is shown even where it puts back the factory value", async () => {
  const path = "module_config.neighbor_info.update_interval";
  const { plan, apply, radio } = pair({ [path]: 14_400 }, { [ROLE]: "ROUTER" });
  expect((await plan()).changes).toContainEqual(expect.objectContaining({ path, from: "unknown", to: 0 }));
  expect([(await apply()).status, valueOn(radio, path)]).toEqual(["applied", 0]);
});

test.each([
  [{ [ROLE]: Role.SENSOR }, { "config.power.is_power_saving": true }],
  [{ "config.power.is_power_saving": true }, { [ROLE]: "TRACKER" }],
])("a node that holds %j is not put to sleep by %j", async (held, declared) => {
  const { apply, radio } = pair(held, declared);
  expect((await apply()).errors).toEqual([expect.stringContaining("hears nothing")]);
  expect(radio.stats.writes).toBe(0);
});

test("a change that no guess decides costs no other section", async () => {
  const { plan, radio } = pair({ [ROLE]: Role.ROUTER }, { "config.display.screen_on_secs": 30 });
  expect((await plan()).changes.map(({ path }) => path)).toEqual(["config.display.screen_on_secs"]);
  expect(radio.stats.adminMessages).toBe(1);
});
