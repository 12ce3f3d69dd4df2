import { meshBench, NEW } from "./mesh-bench.ts";

/** The gateway and 29 nodes, at most 3 hops out. Each hears two nodes of the ring inside its own. */
const THIRTY = { rings: [6, 10, 13], uplinks: 2 };

function measure({ mesh, clock, notOn }, nodes) {
  const behind = notOn(NEW);
  const calledOff = behind.length === mesh.radios.length;
  // Stranded is whoever ends on other settings than the gateway.
  const stranded = behind.includes("gw")
    ? nodes.map(({ name }) => name).filter((name) => !behind.includes(name))
    : behind;
  const unverified = calledOff ? [] : nodes.filter(({ status }) => status !== "applied");
  const result = { stranded, unverified, calledOff, ...mesh.traffic, ms: clock.now() };
  mesh.close();
  return result;
}

export async function cutOver(seed, loss) {
  const bench = meshBench({ ...THIRTY, seed, loss });
  return measure(bench, (await bench.apply(bench.manifest(NEW))).nodes);
}

/** What a loop over the nodes does: the same writes and retries, one whole node after another in no special order, the gateway last. */
export async function cutOverNaively(seed, loss) {
  const bench = meshBench({ ...THIRTY, seed, loss });
  const [manifest, nodes] = [bench.manifest(NEW), []];
  const place = (name) => Bun.hash.murmur32v3(name, seed);
  for (const name of [
    ...Object.keys(bench.radios)
      .slice(1)
      .sort((a, b) => place(a) - place(b)),
    "gw",
  ]) {
    nodes.push(...(await bench.apply(manifest, { nodes: [name], allowLockout: true })).nodes);
  }
  return measure(bench, nodes);
}
