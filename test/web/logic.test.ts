import { describe, expect, test } from "bun:test";
import { parse } from "csv-parse/sync";
import * as fc from "fast-check";
import { formatCourse, uncertaintyOf } from "../../src/agent/client/place.ts";
import styles from "../../src/web/page/styles/base.css" with { type: "text" };
import { formatCsv } from "../../src/web/page/text/csv.ts";
import { judgeFleet, sortByNeed } from "../../src/web/page/views/fleet/standing.ts";
import * as windows from "../../src/web/page/views/messages/window.ts";
import { selectNodes } from "../../src/web/page/views/nodes/select.ts";
import { fuzz } from "../helpers/fuzz.ts";

describe("CSV", () => {
  test("keeps numbers and ordinary text as they are", () => {
    const text = formatCsv([["!a1b2c3d4", 'Hütte "Nord", 2', -7.5, null, true]]);
    expect(text).toBe('\ufeff"!a1b2c3d4","Hütte ""Nord"", 2",-7.5,,true\r\n');
    expect(parse(text, { bom: true })).toEqual([["!a1b2c3d4", 'Hütte "Nord", 2', "-7.5", "", "true"]]);
  });

  test("no cell starts a formula, wherever a spreadsheet cuts the line", async () => {
    const unit = fc.constantFrom(..."=+-@＝a1 \t\r\n;,\"'\u200b");
    await fc.assert(
      fc.property(fc.array(fc.string({ unit }), { minLength: 1 }), (row) => {
        const text = formatCsv([row]);
        expect(parse(text, { bom: true })[0].map((cell) => cell.replaceAll("'", ""))).toEqual(
          row.map((cell) => cell.replaceAll("'", "")),
        );
        for (const cell of text.split(/[,;\t\r\n]/)) expect(cell).not.toMatch(/^[\s"\u200b]*[=+\-@＝]/);
      }),
      fuzz(500),
    );
  });
});

describe("the verdict", () => {
  const node = (name, status, ...alerts) => ({ name, report: status && { status }, alerts });
  const judge = (nodes, rest = {}, isCurrent = true) =>
    judgeFleet({ nodes, link: { connected: true }, ...rest }, isCurrent);
  const fine = [node("a", "in-sync"), node("b", "applied")];

  test("is good only when that is known of every node, now", () => {
    expect(judge(fine)).toEqual(["good", "All 2 nodes are as declared"]);
    expect(judge([...fine, node("c", null)])).toEqual(["idle", "2 of 3 nodes in sync, the rest not checked"]);
    expect(judge([...fine, node("c", "changes")])).toEqual(["warn", "1 of 3 nodes needs attention"]);
    expect(judge([node("c", "changes"), node("d", "in-sync", "silent")])).toEqual([
      "bad",
      "2 of 2 nodes need attention",
    ]);
    expect(judge(fine, { link: { connected: false } })[0]).toBe("bad");
    expect(judge(fine, { manifestError: "x" })[0]).toBe("warn");
    expect(judge(fine, {}, false)[0]).toBe("idle");
  });

  test("leaves out a node in a drawer, unless a visit found something wrong with it", () => {
    const spare = (status) => ({ ...node("spare", status), isInDrawer: true });
    expect(judge([...fine, spare(null)])).toEqual(["good", "All 2 nodes in use are as declared"]);
    expect(judge([...fine, spare("failed")])).toEqual(["bad", "1 of 3 nodes needs attention"]);
  });

  test("problems come first, the worst at the top", () => {
    const nodes = [...fine, node("c", "in-sync", "battery-low"), node("d", null), node("e", "unreachable")];
    expect(sortByNeed(nodes).map(({ name }) => name)).toEqual(["e", "c", "a", "b", "d"]);
  });
});

describe("the window on a conversation", () => {
  const range = (first, last) => Array.from({ length: Math.max(0, last - first + 1) }, (_, at) => ({ id: first + at }));
  const before = (id) => ({ items: range(Math.max(1, id - 60), id - 1), next: id > 61 ? id - 60 : null });
  const after = (id, total) => ({
    items: range(id + 1, Math.min(total, id + 60)),
    next: id + 60 < total ? id + 60 : null,
  });

  test("has no gap or twin, stays small, and knows what is beyond its ends", async () => {
    const steps = fc.array(fc.constantFrom("older", "older", "newer", "live", "away", "gap", "long gap"), {
      size: "medium",
    });
    await fc.assert(
      fc.property(fc.integer({ min: 1, max: 900 }), steps, (start, moves) => {
        let total = start;
        let window = windows.openWindow(before(total + 1));
        for (const move of moves) {
          if (move === "older" && window.hasOlder) window = windows.addOlder(window, before(window.items[0].id));
          if (move === "newer" && window.hasNewer)
            window = windows.addNewer(window, after(window.items.at(-1).id, total));
          if (move === "live" || move === "away") window = windows.addLive(window, { id: ++total }, move === "live");
          if (move.endsWith("gap")) {
            total += move === "gap" ? 5 : 100;
            window = windows.catchUp(window, before(total + 1));
          }
          const [first, last] = [window.items[0].id, window.items.at(-1).id];
          expect(window).toEqual({ items: range(first, last), hasOlder: first > 1, hasNewer: last < total });
          expect(window.items.length).toBeLessThanOrEqual(windows.WINDOW);
        }
      }),
      fuzz(60),
    );
  });
});

test("nodes sort with unknown values last, and match whatever the accents", () => {
  const nodes = [
    { id: "!1", nodeNum: 1, long: "Hütte 10", snr: null },
    { id: "!2", nodeNum: 2, long: "hutte 9", snr: -3 },
    { id: "!3", nodeNum: 3, long: "Ridge", snr: 4 },
  ];
  const ids = (selection) =>
    selectNodes(nodes, { words: "", ...selection }, new Map([["!3", { name: "top" }]])).map(({ id }) => id);
  expect(ids({ order: "signal" })).toEqual(["!3", "!2", "!1"]);
  expect(ids({ order: "signal", isReversed: true })).toEqual(["!2", "!3", "!1"]);
  expect(ids({ order: "name", words: "HUTTE" })).toEqual(["!2", "!1"]);
  expect([ids({ words: "top" }), ids({ group: "declared" }), ids({ group: "relayed" })]).toEqual([
    ["!3"],
    ["!3"],
    ["!1"],
  ]);
});

test("distance, bearing and a position's precision", () => {
  const at = (latitude, longitude) => ({ latitude, longitude });
  expect(formatCourse(at(0, 0), at(1, 0))).toBe("111.2\u00a0km N (0°)");
  expect(formatCourse(at(60, 179.995), at(60, -179.995))).toBe("556\u00a0m E (90°)");
  expect(formatCourse(at(0, 0), at(-0.01, -0.01))).toBe("1.6\u00a0km SW (225°)");
  expect([13, 32, null].map((precisionBits) => Math.round(uncertaintyOf({ precisionBits })))).toEqual([2915, 0, 0]);
});

test.each(["light", "dark"])("text has a contrast of 7:1 in the %s scheme", (scheme) => {
  const [light, dark] = styles.split('[data-theme="dark"]');
  const luminanceOf = (name) => {
    const [, hex] = new RegExp(`--${name}: (#\\w{6})`).exec(scheme === "dark" ? dark : light);
    const linear = Bun.color(hex, "[rgb]").map((part) => ((part / 255 + 0.055) / 1.055) ** 2.4);
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2];
  };
  const tones = ["good", "warn", "bad"];
  const pairs = [
    ...["text", "muted", "accent", ...tones].flatMap((ink) =>
      ["page", "card", "sunk", "accent-soft"].map((on) => [ink, on]),
    ),
    ...tones.map((tone) => [tone, `${tone}-soft`]),
    ["on-accent", "accent"],
  ];
  const isFaint = (pair) => Math.max(...pair.map(luminanceOf)) + 0.05 < 7 * (Math.min(...pair.map(luminanceOf)) + 0.05);
  expect(pairs.filter(isFaint)).toEqual([]);
});
