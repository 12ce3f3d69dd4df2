// Plans and applies on virtual radios with no I/O and a virtual clock, so that hours of radio time take milliseconds.
import { applyFleet } from "../../src/apply/apply-fleet.ts";
import { createContext } from "../../src/apply/context.ts";
import { planFleet } from "../../src/apply/plan-fleet.ts";
import { stateInMemory } from "../../src/apply/state.ts";
import { FIELDS, fieldOf } from "../../src/firmware/fields.ts";
import { plainValue } from "../../src/firmware/present.ts";
import { insistOnFleet, validateSources } from "../../src/manifest/load.ts";
import { secretReader } from "../../src/manifest/secrets.ts";
import { selectNodes } from "../../src/manifest/select.ts";
import { dialInMemory } from "../../src/sim/memory-link.ts";
import { VirtualRadio } from "../../src/sim/virtual-radio.ts";
import { VirtualClock } from "../../src/support/virtual-clock.ts";

const VIA = { tcp: "network", serial: "serial", ble: "bluetooth" };

/** Validates a manifest given as YAML or as an object. */
export function validate(manifest) {
  const text = typeof manifest === "string" ? manifest : JSON.stringify(manifest, null, 1);
  return validateSources("fleet.yaml", [{ file: "fleet.yaml", text }]);
}

/** `radios` are by node name. Each is reached as its `connect` says, whatever host that names. */
export function benchOf(clock, radios, { env = {}, state = stateInMemory(), ...overrides } = {}) {
  const contextFor = (manifest) =>
    createContext(insistOnFleet(validate(manifest)), {
      clock,
      state,
      readSecret: secretReader("fleet.yaml", env),
      dialer: (address, node) => dialInMemory(radios[node.name], VIA[address.kind]),
      ...overrides,
    });
  const makePlan = (manifest, { nodes, ...options } = {}) => {
    const context = contextFor(manifest);
    return planFleet(context, selectNodes(context.fleet, nodes), options);
  };
  const apply = async (manifest, options) =>
    applyFleet(await makePlan(manifest, { appliesAtOnce: true, ...options }), options);
  return {
    clock,
    radios,
    state,
    contextFor,
    /** Does not turn the clock. */
    startApply: apply,
    plan: async (manifest, options) => (await clock.run(makePlan(manifest, options))).report,
    apply: (manifest, options) => clock.run(apply(manifest, options)),
  };
}

/** One radio, named `a`. Its `plan` and `apply` take that node's settings and give its report. */
export function oneRadio({ connect = "tcp://a", env, ...options } = {}) {
  const clock = new VirtualClock();
  const radio = new VirtualRadio({ clock, ...options });
  const bench = benchOf(clock, { a: radio }, { env });
  const wrap = ({ define, ...node }) => ({ channels: define, nodes: { a: { connect, ...node } } });
  return {
    ...bench,
    fleet: bench,
    radio,
    wrap,
    plan: async (node, flags) => (await bench.plan(wrap(node), flags)).nodes[0],
    apply: async (node, flags) => (await bench.apply(wrap(node), flags)).nodes[0],
    async powerCycle() {
      radio.powerCycle();
      await clock.advance(1000);
    },
  };
}

/** A value on a virtual radio, as a manifest would write it. */
export function valueOn(radio, path, memory = "ram") {
  return plainValue(fieldOf(path), fieldOf(path).read(radio.device[memory]));
}

export function valuesOn(radio) {
  return Object.fromEntries(FIELDS.map(({ path }) => [path, valueOn(radio, path)]));
}
