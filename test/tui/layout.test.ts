import { expect, test } from "bun:test";
import { CURSOR_MARKER, StdinBuffer } from "@earendil-works/pi-tui";
import anyAscii from "any-ascii";
import * as fc from "fast-check";
import { createKeyReader } from "../../src/tui/read-keys.ts";
import { cleanData, cleanText } from "../../src/tui/text/clean.ts";
import { span, widthOf } from "../../src/tui/text/line.ts";
import { abilitiesOf, paintLine } from "../../src/tui/text/paint.ts";
import { THEMES } from "../../src/tui/text/theme-names.ts";
import { layOut } from "../../src/tui/view/message-rows.ts";
import { drawScreen } from "../../src/tui/view/screen.ts";
import { fuzz } from "../helpers/fuzz.ts";
import { chat, mesh, message, node, plain } from "./states.ts";

const own = { direction: "out", fromShort: "ME" };
const direct = { toId: "!0000beef" };

test.each([
  ["one two three four five six", {}, ["12:00 Ops/RDGE: one two three four", "                five six"]],
  ["雪".repeat(12), {}, [`12:00 Ops/RDGE: ${"雪".repeat(10)}`, "                雪雪"]],
  ["a\nb", { fromShort: "🦊" }, ["12:00 Ops/🦊: a", "              b"]],
  ["psst", { ...direct, fromShort: " " }, ["12:00 DM/0002: psst"]],
  ["👍", { reaction: true }, ["12:00 Ops/RDGE: 👍 (reaction)"]],
  ["hi", { ...own, delivery: "relayed" }, ["  12:00 Ops/ME: hi ✓ relayed"]],
  [
    "a longer text",
    { ...own, ...direct, delivery: "delivered" },
    ["  12:00 DM/ME>beef: a longer text", "                    ✓✓ delivered"],
  ],
  ["hi", { ...own, delivery: "failed", error: "No ack." }, ["  12:00 Ops/ME: hi", "                ✗ failed: No ack."]],
  ["below", { channelName: "VeryLongName" }, ["12:00 VeryLongName/RDGE:", "    below"]],
])("%j in 37 cells", (text, rest, rows) => {
  expect(layOut(message(1, text, rest), 37).map(plain)).toEqual(rows);
});

test.each([
  ["\u001b[2J\u009b\u202e", undefined, "\\u001b[2J\\u009b\\u202e"],
  ["a\r\n\n\tb\tc\r", undefined, "a\nb c"],
  ["x\n".repeat(11), undefined, `${"x\n".repeat(8)}x x x`],
  ["up\u0007\u0007", undefined, "up 🔔"],
  ["🔔\u0007", undefined, "🔔"],
  [`a${"\u0301".repeat(90)}`, undefined, `a${"\u0301".repeat(4)}`],
  ["Grüße, Привет 北 👍\u0007", anyAscii, "Grüße, Привет Bei :thumbsup: :bell:"],
])("%j is cleaned", (text, spell, shown) => {
  expect(cleanText(text, spell)).toBe(shown);
});

test.each([
  [{ TERM: "xterm-256color" }, 256, false],
  [{ TERM: "xterm", COLORTERM: "truecolor" }, 256, false],
  [{ TERM: "screen" }, 16, false],
  [{ TERM: "linux", COLORTERM: "truecolor" }, 16, true],
  [{ TERM: "vt220" }, 0, true],
  [{ TERM: "xterm-256color", NO_COLOR: "1" }, 0, false],
])("%j has %d colours", (env, colours, isConsole) => {
  expect(abilitiesOf(env)).toEqual({ colours, isConsole });
});

test("what follows an emoji is put in its column, however wide the terminal drew that", () => {
  expect(paintLine([span("雪👨‍👩‍👧|")], "multicolour", { colours: 16 })).toBe("雪\u001b[K👨‍👩‍👧\u001b[5G|");
});

test.each([
  ["a🦊\u0014\u0011", ["a", "🦊", "<ctrl+t>", "<ctrl+q>"]],
  ["\u001bOP\u001b[11~\u001b[[A", ["<f1>", "<f1>", "<f1>"]],
  ["\u001b[5~\u001b[1~\u001b[4~\u007f\r", ["<pageUp>", "<home>", "<end>", "<backspace>", "<enter>"]],
  ["\u001b[103;5u\u001b[97:65;2u", ["<ctrl+g>", "A"]],
  ["\u001b[200~a\r\nb\u0011\u001b[201~", ["a b"]],
])("the input %j is %j", (input, expected) => {
  const [pieces, keys] = [new StdinBuffer(), []];
  const read = createKeyReader(({ name, text }) => keys.push(text ?? `<${name}>`));
  pieces.on("data", read).on("paste", (text) => read(`\u001b[200~${text}\u001b[201~`));
  pieces.process(input);
  expect(keys).toEqual(expected);
});

test("whatever is said and pressed, at any size, the screen is exactly full and holds only our own sequences", async () => {
  const odd = fc.constantFrom(
    "\u001b[2J",
    "\u001b]0;x\u0007",
    "\u009b",
    "\n",
    "\r",
    " ",
    "雪",
    "👨‍👩‍👧",
    "🇨🇭",
    "❤️",
    "\u0301",
    "\u202e",
    "word",
  );
  const text = fc
    .array(fc.oneof(odd, fc.string({ unit: "binary", maxLength: 3 })), { maxLength: 40, size: "max" })
    .map((parts) => parts.join(""));
  const names = ["ctrl+t", "ctrl+t", "shift+tab", "tab", "enter", "down", "pageUp", "escape", "f1", "left", "ctrl+d"];
  const key = fc.oneof(
    { weight: 4, arbitrary: fc.constantFrom(...names).map((name) => ({ name })) },
    text.map((text) => ({ name: "text", text })),
  );
  const size = fc.record({ columns: fc.integer({ min: 30, max: 130 }), rows: fc.integer({ min: 8, max: 40 }) });
  const look = fc.tuple(
    fc.constantFrom(...THEMES),
    fc.record({ colours: fc.constantFrom(0, 16, 256), isConsole: fc.boolean() }),
  );
  const ours = new RegExp(`${CURSOR_MARKER}|${"\u001b"}\\[[\\d;]*[mGK]`, "g");
  const property = fc.property(
    text,
    text,
    fc.array(key, { maxLength: 8 }),
    size,
    look,
    (said, name, keys, size, [theme, abilities]) => {
      const items = [
        message(1, said, { fromShort: name }),
        message(2, said, { ...own, delivery: "failed", error: name }),
      ];
      const nodes = [node(1, name, said, { isSelf: true }), node(2, name, name, { hwModel: name })];
      const loaded = {
        type: "loaded",
        mesh: mesh({ nodes, recent: items }),
        page: { items, next: null },
        lastMessageId: 0,
      };
      const made = chat();
      made.tell({ type: "resize", size }, cleanData(loaded, abilities.isConsole ? anyAscii : undefined));
      for (const key of [{ name: "none" }, ...keys]) {
        made.tell({ type: "key", key });
        const lines = drawScreen(made.state);
        expect(lines.map(widthOf)).toEqual(Array(size.rows).fill(size.columns));
        const painted = lines.map((line) => paintLine(line, theme, abilities)).join("");
        expect(painted.replace(ours, "")).not.toMatch(/[\p{Cc}\u202e]/u);
        if (abilities.colours === 0) expect(painted).not.toMatch(/\[0;(?![17]m)[\d;]+m/);
      }
    },
  );
  await fc.assert(property, fuzz(100));
});
