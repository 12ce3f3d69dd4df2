import { describe, expect, test } from "bun:test";
import * as fc from "fast-check";
import { recognize } from "../../../src/agent/bots/question.ts";
import { formatNodeId } from "../../../src/firmware/node-id.ts";
import { ChannelRole, PortNum } from "../../../src/firmware/protobufs.ts";
import { say } from "../../../src/sim/say.ts";
import { botsOnMesh } from "../../helpers/bots.ts";

const withOps = {
  configure({ channels }) {
    channels[1] = { ...channels[0], index: 1, role: ChannelRole.SECONDARY };
    channels[1].settings = { ...channels[0].settings, name: "Ops", psk: Buffer.alloc(16, 9) };
  },
};
const TWO_CHANNELS = { gateway: withOps, peers: { ridge: withOps } };

test.each([
  ["@base what now?", { talk: "what now?" }],
  ["well @BASE, what now?", { talk: "well what now?" }],
  ["@Base Camp: hi", { talk: "hi" }],
  ["@base !Weather  New York", { prefix: "!", command: "weather", args: "New York" }],
  ["/ping @base", { prefix: "/", command: "ping", args: "" }],
  ["@base", { prefix: "!", command: "help", args: "" }],
  ["!größe\u0007", { prefix: "!", command: "größe", args: "" }],
  ["@(a+) hi", { talk: "hi" }],
  ...[
    "hi all",
    "@basement hi",
    "me@base.org",
    "@other !ping",
    "!!!",
    "! wow",
    "!a1b2c3d4 is down",
    "/etc/hosts",
    "",
  ].map((text) => [text, undefined]),
])("on a channel, %j is %j", (text, question) => {
  expect(recognize(text, false, ["Base", "Base Camp", "(a+)"])).toEqual(question);
});

describe("who is answered", () => {
  test("a private question gets a private answer, and a public one a threaded answer on its channel", async () => {
    const { exchange, heard, radios, pass } = await botsOnMesh(true, TWO_CHANNELS);
    expect(await exchange("!null")).toMatchObject([{ isDirect: true, pkiEncrypted: true }]);
    const replyId = say(radios.ridge, "!null", { channel: 1 });
    await pass(15_000);
    expect(heard().slice(1)).toMatchObject([{ isDirect: false, channel: 1, replyId }]);
  });

  test("mentions and commands count only on the allowed channels, and other talk nowhere", async () => {
    const { ask, reload } = await botsOnMesh({ name: "Hut", channels: ["ops"] }, TWO_CHANNELS);
    expect(await ask("@hut I am tired", { channel: 1 })).toBe("What has been taking your strength?");
    expect(await ask("I am tired", { channel: 1 })).toBe("");
    expect(await ask("@hut I am tired", { channel: 0 })).toBe("");
    expect(await ask("!null", { channel: 0 })).toBe("");
    const channels = { Public: { name: "", psk: "default" } };
    await reload({ channels, agent: { bots: { channels: ["Public"] } } });
    expect(await ask("@gw /null", { channel: 0 })).toBe("All is nothingness");
    expect(await ask("!null", { channel: 1 })).toBe("");
    await reload({ agent: { bots: { channels: [] } } });
    expect([await ask("!null", { channel: 0 }), await ask("!null")]).toEqual(["", "All is nothingness"]);
  });

  test("never a reaction, an ignored node, a duplicate, itself or a message to another", async () => {
    const bench = await botsOnMesh({ ignore: ["pest"] }, { peers: { ridge: {}, pest: {} } });
    const { ask, gateway, radios, heard, pass } = bench;
    expect(await ask("👍", { emoji: true, replyId: 5 })).toBe("");
    expect(await ask("!ping", { from: "pest" })).toBe("");
    const inject = async (header) => {
      const value = { portnum: PortNum.TEXT_MESSAGE_APP, payload: Buffer.from("!null") };
      const packet = { from: radios.ridge.nodeNumber, to: 0xffffffff, payloadVariant: { case: "decoded", value } };
      gateway.port.send({ case: "packet", value: { ...packet, ...header } });
      await pass(15_000);
      return heard().length;
    };
    expect(await inject({ id: 1, from: gateway.nodeNumber })).toBe(0);
    expect(await inject({ id: 2, to: radios.pest.nodeNumber })).toBe(0);
    expect([await inject({ id: 3 }), await inject({ id: 3 })]).toEqual([1, 1]);
    bench.agent.offers.outbox.send({ text: "!null", origin: "test" });
    await pass(15_000);
    expect(heard().map(({ text }) => text)).toEqual(["All is nothingness", "!null"]);
  });

  test("nor a node that the radio ignores, should its packet get through", async () => {
    const { gateway, radios, agent, pass, until, heard } = await botsOnMesh();
    gateway.write({ case: "setIgnoredNode", value: radios.ridge.nodeNumber });
    gateway.powerCycle();
    await until(() => agent.offers.history.node(radios.ridge.nodeNumber).isIgnored && agent.hub.link.connected);
    const value = { portnum: PortNum.TEXT_MESSAGE_APP, payload: Buffer.from("!null") };
    const header = { id: 1, from: radios.ridge.nodeNumber, to: 0xffffffff };
    gateway.port.send({ case: "packet", value: { ...header, payloadVariant: { case: "decoded", value } } });
    await pass(15_000);
    expect(agent.offers.history.messageCount).toBe(1);
    expect(heard()).toEqual([]);
  });

  test("with no name it answers to the radio's id, and with no engine only to commands", async () => {
    const { ask, gateway } = await botsOnMesh({ eliza: false });
    expect(await ask(`@${formatNodeId(gateway.nodeNumber)} /null`, { channel: 0 })).toBe("All is nothingness");
    expect(await ask("hello")).toBe("");
  });
});

describe("replies", () => {
  test("wait 2.2 to 3 s at random", async () => {
    const { ask, events } = await botsOnMesh();
    for (let turn = 0; turn < 12; turn++) await ask("!null");
    const isText = ({ packet }) => packet?.payloadVariant.value.portnum === PortNum.TEXT_MESSAGE_APP;
    const times = (type) => events.filter((event) => event.type === type && isText(event)).map(({ at }) => at);
    const waits = times("sent").map((at, turn) => at - times("packet")[turn]);
    expect(waits).toHaveLength(12);
    expect(Math.min(...waits)).toBeGreaterThanOrEqual(2199);
    expect(Math.max(...waits)).toBeLessThanOrEqual(3050);
    expect(new Set(waits).size).toBeGreaterThan(6);
  });

  test("never pass two parts of 150 bytes, nor split a character", async () => {
    const pieces = fc.constantFrom("a", "word ", "é", "e\u0301", "山", "🏔️", "👩‍🚒", "🇨🇭");
    const jokes = await fc.sample(fc.array(pieces, { minLength: 1, maxLength: 200, size: "max" }), {
      seed: 6,
      numRuns: 25,
    });
    const files = { "fleet/jokes.csv": `Joke\n${jokes.map((joke) => joke.join("")).join("\n")}` };
    const { exchange } = await botsOnMesh({ jokes: "jokes.csv" }, { files });
    const characters = (text) => [...new Intl.Segmenter().segment(text)].flatMap(({ segment }) => segment.trim() || []);
    for (const joke of jokes) {
      const parts = (await exchange("!joke", { wait: 25_000 })).map(({ text }) => text);
      expect([1, 2]).toContain(parts.length);
      for (const part of parts) expect(Buffer.byteLength(part)).toBeLessThanOrEqual(150);
      const [got, whole] = [parts.flatMap(characters), characters(joke.join(""))];
      expect(got).toEqual(got.at(-1) === "…" ? [...whole.slice(0, got.length - 1), "…"] : whole);
    }
  });
});
