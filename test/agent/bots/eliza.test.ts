import { describe, expect, test } from "bun:test";
import * as fc from "fast-check";
import BUILT_IN from "../../../src/agent/bots/eliza/built-in.txt" with { type: "text" };
import { newMind, respond } from "../../../src/agent/bots/eliza/engine.ts";
import { parseScript } from "../../../src/agent/bots/eliza/script.ts";
import { botsOnMesh } from "../../helpers/bots.ts";
import { fuzz } from "../../helpers/fuzz.ts";

const OPENING = /^I am Eliza, a simple program, not a person. .* Hello!/;
const NONE = "key: xnone\ndecomp: *\nreasmb: None.\n";
const talk = (text, ...lines) => {
  const [script, mind] = [parseScript(text, "s.txt"), newMind()];
  return lines.map((line) => respond(script, mind, line));
};

describe("over the mesh", () => {
  test("a session opens, remembers, and ends with bye, quit or reset", async () => {
    const { ask } = await botsOnMesh(true, { peers: { ridge: {}, hut: {} } });
    expect(await ask("hi")).toMatch(OPENING);
    expect(await ask("My sister never calls me")).toBe("How do you and your sister get along?");
    expect(await ask("hi", { from: "hut" })).toMatch(OPENING);
    expect(await ask("hmm", { from: "hut" })).toBe("Go ahead, I am listening.");
    expect(await ask("@gw hmm", { channel: 0 })).toBe("Go ahead, I am listening.");
    expect(await ask("!null")).toBe("All is nothingness");
    expect(await ask("hmm")).toContain("your sister never calls you");
    for (const [end, reply] of [
      ["Bye!", /Eliza out/],
      ["quit", /Eliza out/],
      ["!reset", /forgotten/],
    ]) {
      expect(await ask(end)).toMatch(reply);
      expect(await ask("hi")).toMatch(OPENING);
    }
  });

  test("a session lasts through a reload, and expires after 30 idle minutes", async () => {
    const { ask, clock, reload } = await botsOnMesh();
    await ask("hi");
    await reload({ agent: { bots: { name: "Hut" } } });
    for (const minutes of [29, 29]) {
      await clock.advance(minutes * 60_000);
      expect(await ask("hi")).toBe("Hello, I read you. What is new?");
    }
    await clock.advance(30 * 60_000);
    expect(await ask("hi")).toMatch(OPENING);
  });

  test("a declared script takes the built-in one's place, and gives no orders", async () => {
    const script = "\ufeffINTRO: Hallo.\r\ninitial: Wie geht's?\r\nkey: xnone\r\n\tdecomp: *\r\n\t\treasmb: !(1) ?\r\n";
    const files = { "fleet/de.txt": Buffer.from(script, "utf16le") };
    const { ask } = await botsOnMesh({ eliza: { script: "de.txt" } }, { files });
    expect([await ask("Tag"), await ask("müde Füße")]).toEqual(["Hallo. Wie geht's?", "müde Füße?"]);
  });
});

describe("the engine", () => {
  test.each([
    ["I’m so worried", "What is it that has you worried?"],
    ["I think you are hiding my map from us", "So, your map from you. How is that for you?"],
    ["I think you are wrong about me", "What leads you to think I am wrong about you?"],
    ["i cant talk to you", "What gets in the way when you try to talk to me?"],
    ["Hello, I need a lift to Bern. Thanks", "What would change once you had a lift to Bern?"],
    ["I am", "So you are. How is that going?"],
    ["my friend is injured", expect.stringContaining("cannot send help")],
  ])("%s", (line, answer) => expect(talk(BUILT_IN, line)).toEqual([answer]));

  test("rank decides, answers take turns, and a goto cannot loop", () => {
    const script = `${NONE}key: a\ndecomp: *\nreasmb: A1\nreasmb: A2\nkey: b 5\ndecomp: b*\nreasmb: B\nkey: c\ndecomp: *\nreasmb: goto c`;
    expect(talk(script, "a", "a", "a", "a, b", "a b", "c")).toEqual(["A1", "A2", "A1", "B", "A2", "None."]);
  });

  test("a pattern of many stars ends", () => {
    const script = `${NONE}key: a\ndecomp: ${"* a ".repeat(9)}* z\nreasmb: Z`;
    expect(talk(script, "a ".repeat(110))).toEqual(["None."]);
  });

  test("any text gets a whole answer", async () => {
    const script = parseScript(BUILT_IN, "s.txt");
    const word = fc.oneof(
      fc.constantFrom(...script.keys.keys(), "i", "am", "my", "you", ","),
      fc.string({ unit: "grapheme" }),
    );
    const isWhole = (words) =>
      /^(?!.*(\(\d\)|undefined| [?.]| {2}))\S/.test(respond(script, newMind(), words.join(" ")));
    await fc.assert(fc.property(fc.array(word), isWhole), fuzz(500));
  });

  test.each([
    ["reasm: a", 's.txt:1: There is no directive "reasm". Did you mean "reasmb"?'],
    ["hello", "s.txt:1: A line is a directive"],
    ["decomp: *", "s.txt:1: A decomp needs a key above it."],
    ["key: a\nreasmb: b", "s.txt:2: A reasmb needs a decomp above it."],
    ["key: a high", "s.txt:1: key takes one word"],
    [`${NONE}key: a`, "s.txt:4: This key has no decomp"],
    [`${NONE}decomp: a`, "s.txt:4: This decomp has no reasmb"],
    [`${NONE}reasmb: (2)`, "s.txt:4: (2) is not among the pattern's 1"],
    [`${NONE}reasmb: goto b`, 's.txt:4: There is no key "b"'],
    [`${NONE}decomp: @sad\nreasmb: b`, 's.txt:4: No synon line starts with "sad"'],
    ["", "s.txt needs key: xnone"],
  ])("the script %j is refused", (text, message) => expect(() => parseScript(text, "s.txt")).toThrow(message));
});
