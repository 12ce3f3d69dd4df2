// Operations on virtual radios, with a virtual clock that shows a plausible date.
import { fieldOf } from "../../src/firmware/fields.ts";
import { oneRadio } from "../helpers/bench.ts";
import { meshBench } from "../helpers/mesh-bench.ts";

export const TODAY = Date.UTC(2026, 4, 1);

function operator(bench, manifest) {
  return (operation, name, ...rest) => {
    const context = bench.contextFor(manifest());
    const node = name === "*" ? [...context.fleet.nodes.values()] : context.fleet.nodes.get(name);
    return bench.clock.run(operation(context, node, ...rest));
  };
}

/** One radio that has had `declared` applied. `run(operation, ...arguments)` works on it. */
export async function cabled(declared = { config: { lora: { region: "US" } } }, options = {}) {
  const bench = oneRadio(options);
  await bench.clock.advance(TODAY);
  await bench.apply(declared);
  const run = operator(bench, () => bench.wrap(declared));
  return { ...bench, run: (operation, ...rest) => run(operation, "a", ...rest) };
}

/** gw on a cable, a0 beside it and b0 behind that. `run(operation, name, ...arguments)`, where `*` is every node. */
export async function mesh(options, declared = {}) {
  const bench = meshBench(options);
  await bench.clock.advance(TODAY);
  return { ...bench, run: operator(bench, () => bench.manifest(declared)) };
}

/** Changes a setting behind fleet's back. */
export function tamper(radio, path, value) {
  for (const memory of ["ram", "flash"]) fieldOf(path).write(radio.device[memory], value);
}

/** The error that a promise is rejected with. */
export function refusal(promise) {
  return promise.then(
    () => Promise.reject(new Error("It was not refused.")),
    ({ code, message }) => `${code}: ${message}`,
  );
}
