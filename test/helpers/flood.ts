// An agent in a process of its own, on a virtual radio in this one that hands it packets as fast as it takes them.
// Run as a program, this file is that agent.
import { join } from "node:path";
import { agentFolder } from "../../src/agent/folders.ts";
import { parseAddress } from "../../src/support/address.ts";

if (import.meta.main) {
  const [url, stateFolder] = process.argv.slice(2);
  const { startAgent } = await import("../../src/agent/start.ts");
  const { dialerFor } = await import("../../src/link/dial.ts");
  const { insistOnFleet, validateSources } = await import("../../src/manifest/load.ts");
  // Declared as serial, since on TCP a link that drops so often counts as contested and is left alone for minutes.
  const text = `{ version: 1, nodes: { gw: { connect: "serial:///dev/virtual" } },
    agent: { node: gw, http: { port: 0 }, bridge: { port: 0 }, history: { sample_every: 5s } } }`;
  const fleet = insistOnFleet(validateSources("flood.yaml", [{ file: "flood.yaml", text }]));
  const dialer = () => dialerFor(parseAddress(url));
  const agent = await startAgent({ fleet, stateFolder, dialer, retryMs: 20, findCommit: async () => null });
  console.log(agent.offers.http.url);
  // It ends with its input, so also when the process that started it dies.
  await Bun.stdin.text();
  await agent.stop();
  process.exit(0);
}

/** Starts the agent, and listens to its WebSocket. Resolves with the link up. */
export async function agentInProcess(radioUrl, stateFolder, onFrame) {
  const child = Bun.spawn([process.execPath, import.meta.path, radioUrl, stateFolder], {
    stdin: "pipe",
    stderr: "inherit",
  });
  const url = Buffer.from((await child.stdout.getReader().read()).value ?? "")
    .toString()
    .trim();
  const socket = new WebSocket(`${url.replace("http", "ws")}/api/events`);
  const [greeted, closed] = [Promise.withResolvers(), Promise.withResolvers()];
  socket.onclose = closed.resolve;
  socket.onmessage = ({ data }) => {
    greeted.resolve();
    onFrame(JSON.parse(data));
  };
  const get = async (path) => (await fetch(url + path)).json();
  const linked = async () => {
    while (!(await get("/api/health")).connected) await Bun.sleep(5);
  };
  await greeted.promise;
  await linked();
  const stop = () => {
    child.stdin.end();
    return child.exited;
  };
  return {
    child,
    url,
    get,
    linked,
    stop,
    closed: closed.promise,
    path: join(agentFolder(stateFolder, "gw"), "history.sqlite"),
  };
}
