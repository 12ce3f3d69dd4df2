// The bots on a virtual mesh, from a second radio's packet to the reply that it receives.
import { onTestFinished, spyOn } from "bun:test";
import { BROADCAST } from "../../src/firmware/node-id.ts";
import { PortNum } from "../../src/firmware/protobufs.ts";
import { say } from "../../src/sim/say.ts";
import { agentOnMesh } from "./agent.ts";

const realFetch = globalThis.fetch;
/** Requests that are really under way. Virtual time waits for them, unless their server has said that it hangs. */
const underWay = new Set();

/** A server on loopback that ends with the test. `answer` gets `{ url, method, headers, body }`, and may be replaced. */
export function standIn(answer) {
  const self = { answer, requests: [] };
  const server = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    async fetch(incoming) {
      const text = await incoming.text();
      const { method, headers } = incoming;
      const request = { url: new URL(incoming.url), method, headers, text, body: text && JSON.parse(text) };
      self.requests.push(request);
      return self.answer(request);
    },
  });
  onTestFinished(() => void server.stop(true));
  return Object.assign(self, { url: server.url.origin, close: () => server.stop(true) });
}

/** The answer of a server that never answers. */
export function hang() {
  underWay.clear();
  return new Promise(() => {});
}

/** Lets no request of this test leave loopback, whatever the defaults are. */
export function keepToLoopback() {
  const spy = spyOn(globalThis, "fetch").mockImplementation(async (url, init) => {
    if (new URL(url).hostname !== "127.0.0.1") throw new Error(`A test asked for ${url}`);
    const token = {};
    let isOver = false;
    underWay.add(token);
    // Giving up on a request takes real time too.
    init?.signal?.addEventListener("abort", () => isOver || underWay.add(token));
    try {
      const response = await realFetch(url, init);
      return new Response(await response.arrayBuffer(), response);
    } finally {
      isOver = true;
      underWay.delete(token);
    }
  });
  onTestFinished(() => spy.mockRestore());
}

/** The texts that a radio hands to its client from now on. */
export function inboxOf(radio, clock) {
  const inbox = [];
  const sendPacket = radio.port.sendPacket.bind(radio.port);
  radio.port.sendPacket = (portnum, make) => {
    const packet = portnum === PortNum.TEXT_MESSAGE_APP && make();
    const data = packet?.payloadVariant?.value;
    const text = data?.payload && new TextDecoder("utf-8", { fatal: true }).decode(data.payload);
    if (text)
      inbox.push({ ...packet, text, replyId: data.replyId, isDirect: packet.to !== BROADCAST, at: clock.now() });
    return sendPacket(portnum, make);
  };
  return inbox;
}

/** As `agentOnMesh`, with `bots` as the manifest's block. */
export async function botsOnMesh(bots = true, { agent, ...options } = {}) {
  keepToLoopback();
  const bench = await agentOnMesh({ services: ["history", "outbox", "bots"], ...options, agent: { ...agent, bots } });
  const { clock, radios, gateway } = bench;
  const inboxes = Object.fromEntries(Object.entries(radios).map(([name, radio]) => [name, inboxOf(radio, clock)]));
  const heard = (name = "ridge") => inboxes[name].filter(({ from }) => from === gateway.nodeNumber);
  const pass = async (ms) => {
    for (const end = clock.now() + ms; clock.now() < end; await clock.advance(500)) {
      while (underWay.size > 0) await Bun.sleep(1);
    }
  };
  /** Sends a direct message, or with `channel` one to all. Gives the packets that came back within `wait`. */
  const exchange = async (text, { from = "ridge", wait = 15_000, ...options } = {}) => {
    const before = heard(from).length;
    say(radios[from], text, { to: "channel" in options ? undefined : gateway, ...options });
    await pass(wait);
    return heard(from).slice(before);
  };
  /** The reply's parts as one text, which is empty for silence. */
  const ask = async (text, options) => (await exchange(text, options)).map((packet) => packet.text).join(" ");
  return Object.assign(bench, { heard, pass, exchange, ask });
}
