import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { byteLength, splitText } from "../../../src/agent/outbox/split.ts";
import { fuzz } from "../../helpers/fuzz.ts";

const FAMILY = "👨‍👩‍👧‍👦";

test.each([
  ["one two three", 13, ["one two three"]],
  ["one two three", 12, ["one two", "three"]],
  ["one two three", 7, ["one two", "three"]],
  ["  one\n\ntwo  ", 4, ["one", "two"]],
  ["abcdefgh", 3, ["abc", "def", "gh"]],
  ["日本語のテキスト", 10, ["日本語", "のテキ", "スト"]],
  [`${FAMILY}${FAMILY}`, 40, [FAMILY, FAMILY]],
  ["🇨🇭🇦🇹🇩🇪", 20, ["🇨🇭🇦🇹", "🇩🇪"]],
  [" \n ", 20, []],
  ["half \ud83d", 20, ["half \ufffd"]],
])("%j in parts of %d bytes", (text, maxBytes, parts) => {
  expect(splitText(text, maxBytes)).toEqual(parts);
});

test("past the last part, an ellipsis stands for the rest", () => {
  expect(splitText("one two three four five", 10, 2)).toEqual(["one two", "three…"]);
  expect(splitText("one two three four", 10, 2)).toEqual(["one two", "three four"]);
});

test("no part exceeds the limit or splits a character, and nothing but white space is lost", async () => {
  const character = fc.constantFrom("a", "é", "e\u0301", "語", "👍🏽", "🇨🇭", FAMILY, " ", "\n", "word");
  const graphemes = (text) =>
    [...new Intl.Segmenter().segment(text)].map(({ segment }) => segment).filter((one) => one.trim());
  await fc.assert(
    fc.property(
      fc.array(character, { maxLength: 300, size: "max" }),
      fc.integer({ min: 25, max: 200 }),
      (all, maxBytes) => {
        const parts = splitText(all.join(""), maxBytes);
        expect(parts.filter((part) => part === "" || byteLength(part) > maxBytes)).toEqual([]);
        expect(parts.flatMap(graphemes)).toEqual(graphemes(all.join("")));
      },
    ),
    fuzz(150),
  );
});

test("any text at all keeps to both limits", async () => {
  const text = fc.oneof(
    fc.string({ unit: "binary", maxLength: 400, size: "max" }),
    fc.constant(`a${"\u0301".repeat(300)}`),
  );
  await fc.assert(
    fc.property(
      text,
      fc.integer({ min: 20, max: 200 }),
      fc.integer({ min: 1, max: 5 }),
      (given, maxBytes, maxParts) => {
        const parts = splitText(given, maxBytes, maxParts);
        expect(parts.length).toBeLessThanOrEqual(maxParts);
        expect(parts.filter((part) => !part.isWellFormed() || byteLength(part) > maxBytes)).toEqual([]);
      },
    ),
    fuzz(300),
  );
});
