// An agent in this process, on the gateway of a virtual mesh. All of it ends with the test.
import { onTestFinished } from "bun:test";
import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { SERVICES } from "../../src/agent/services.ts";
import { startAgent } from "../../src/agent/start.ts";
import { encodeBase64 } from "../../src/firmware/channel-keys.ts";
import { formatNodeId } from "../../src/firmware/node-id.ts";
import { loadFleet } from "../../src/manifest/load.ts";
import { secretReader } from "../../src/manifest/secrets.ts";
import { dialInMemory } from "../../src/sim/memory-link.ts";
import { VirtualMesh } from "../../src/sim/virtual-mesh.ts";
import { sleep, systemClock } from "../../src/support/clock.ts";
import { VirtualClock } from "../../src/support/virtual-clock.ts";
import { manifestWith } from "./cli.ts";

export const START = Date.UTC(2026, 0, 5, 12);
const VIA = { tcp: "network", serial: "serial", ble: "bluetooth" };

/** Waits in real time, for what crosses a socket. Gives what `condition` gave. */
export async function eventually(condition, ms = 30_000) {
  for (const deadline = Date.now() + ms; Date.now() < deadline; await sleep(systemClock, 5)) {
    const result = await condition();
    if (result) return result;
  }
  throw new Error(`This never came true: ${condition}`);
}

/**
 * `peers` are radios in range of `gw`, by name, with options for `mesh.add`; they are declared `via: gw`.
 * `agent` is the manifest's block (drift and http are off unless it says so), and `nodes` adds to single nodes.
 * `services` are names from SERVICES, or entries. It resolves with the link up, unless `connected` is false.
 */
export async function agentOnMesh({
  clock = new VirtualClock(START),
  peers = { ridge: {} },
  gateway = {},
  mesh: meshOptions = {},
  services = SERVICES,
  files = {},
  env = {},
  connected = true,
  options = {},
  ...declared
} = {}) {
  const mesh = new VirtualMesh({ clock, chatter: "none", ...meshOptions });
  const radios = { gw: mesh.add({ name: "gw", ...gateway }) };
  for (const [name, traits] of Object.entries(peers)) radios[name] = mesh.add({ name, admins: [radios.gw], ...traits });
  mesh.introduce();

  const manifestOf = ({ agent, nodes = {}, ...rest }) => {
    const all = Object.entries(radios).map(([name, radio]) => {
      const way = name === "gw" || nodes[name]?.connect ? {} : { via: "gw", public_key: encodeBase64(radio.publicKey) };
      const connect = name === "gw" ? "tcp://gw.invalid" : undefined;
      return [name, { id: formatNodeId(radio.nodeNumber), connect, ...way, ...nodes[name] }];
    });
    const block = Array.isArray(agent) ? agent : { node: "gw", drift: "off", http: false, ...agent };
    return JSON.stringify(
      { version: 1, nodes: { ...nodes, ...Object.fromEntries(all) }, agent: block, ...rest },
      null,
      1,
    );
  };
  // Before the folder is made, so that it runs before the folder is removed.
  onTestFinished(async () => {
    await bench.stop();
    mesh.close();
  });
  const folder = manifestWith(manifestOf(declared), files);
  const isVirtual = clock instanceof VirtualClock;

  const bench = {
    ...{ clock, mesh, radios, folder, gateway: radios.gw, stateFolder: join(dirname(folder), ".fleet") },
    /** The running agent, which `restart` replaces. */
    agent: undefined,
    /** The log's lines, and the events of every type but `status`. */
    logs: [],
    events: [],
    /** Lets time pass until `condition` holds. Gives what it gave. */
    async until(condition, ms = 3_600_000) {
      if (!isVirtual) return eventually(condition);
      for (let [deadline, step] = [clock.now() + ms, 10]; clock.now() <= deadline; step = Math.min(step * 1.2, 5000)) {
        const result = await condition();
        if (result) return result;
        await clock.advance(step);
      }
      throw new Error(`This never came true: ${condition}`);
    },
    /** Lets time pass until `work` settles. It may also wait for real I/O, but time does not wait for that. */
    async run(work) {
      let isSettled = false;
      const mark = () => (isSettled = true);
      Promise.resolve(work).then(mark, mark);
      const deadline = Date.now() + 60_000;
      for (let step = 1; isVirtual && !isSettled && Date.now() < deadline; step = Math.min(step * 1.05, 1000))
        await clock.advance(step);
      return work;
    },
    async start() {
      const record = ({ events }) => {
        for (const type of ["packet", "sent", "link", "radio", "drift", "apply"])
          events.on(type, (event) => bench.events.push(event));
        return { stop() {} };
      };
      bench.agent = await startAgent({
        fleet: loadFleet(folder),
        site: "gw",
        clock,
        dialer: (address, node) => dialInMemory(radios[node.name], VIA[address.kind]),
        readSecret: secretReader(folder, env),
        findCommit: async () => null,
        writeLog: (line) => bench.logs.push(line),
        services: [
          { name: "record", load: async () => ({ default: record }) },
          ...services.map((entry) => (typeof entry === "string" ? SERVICES.find(({ name }) => name === entry) : entry)),
        ],
        ...options,
      });
      if (connected) await bench.until(() => bench.agent.hub.link.connected);
    },
    stop: () => bench.run(bench.agent?.stop()),
    /** A new agent on the same radios and state folder. */
    async restart() {
      await bench.stop();
      await bench.start();
    },
    /** Writes the manifest anew from such keys as `agent` and `nodes`, or from a text, without reloading it. */
    declare: (keys) => writeFileSync(join(folder, "fleet.yaml"), typeof keys === "string" ? keys : manifestOf(keys)),
    async reload(keys) {
      bench.declare(keys);
      await bench.agent.reload();
    },
  };
  await bench.start();
  return bench;
}
