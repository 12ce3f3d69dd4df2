import { describe, expect, test } from "bun:test";
import { MOST_KEPT } from "../../src/tui/model/log.ts";
import { connected, mesh, message, NOW, URL } from "./states.ts";

const numbered = (from, to) => Array.from({ length: to - from + 1 }, (_, at) => message(from + at, `m${from + at}.`));
const own = (id, delivery) => message(id, "mine", { direction: "out", delivery });

describe("writing", () => {
  test.each([
    ["hello", "LongFast", { text: "hello", channel: 0 }],
    ["rdge: hi", "DM RDGE", { text: "hi", to: "!00000002" }],
    ["Ridge: a: b", "DM RDGE", { text: "a: b", to: "!00000002" }],
    ["0009: hi", "DM 0009", { text: "hi", to: "!00000003" }],
    ["!00000004: hi", "DM Ops", { text: "hi", to: "!00000004" }],
    ["🦊: hi", "DM 🦊", { text: "hi", to: "!00000005" }],
    // Strangers have taken these two names.
    ["ops: hi", "Ops", { text: "hi", channel: 1 }],
    ["summit: hi", "DM RDGE", { text: "hi", to: "!00000002" }],
    ["Note: dry", "LongFast", { text: "Note: dry", channel: 0 }],
    [" RDGE: to all", "LongFast", { text: "RDGE: to all", channel: 0 }],
    ["RDGE:8080", "LongFast", { text: "RDGE:8080", channel: 0 }],
    ["RDGE: ", "DM RDGE", undefined],
    ["Twin: hi", "Which one?", undefined],
    ["x".repeat(2001), "LongFast", undefined],
  ])("case %#: the prompt names where Enter sends it", (typed, prompt, request) => {
    const chat = connected();
    chat.type(typed);
    expect(chat.rows()[22]).toStartWith(` ${prompt} ›`);
    expect(chat.press("enter").map((effect) => effect.request)).toEqual(request ? [request] : []);
    expect(chat.rows()[22]).toStartWith(` ${prompt} ›`);
  });

  test.each([
    ["é雪🦊", "9/200"],
    ["rdge: abc ", "3/200"],
    ["x".repeat(200), "200/200"],
    ["雪".repeat(67), "201 in 2 parts"],
    ["x".repeat(2001), "2001, too long"],
  ])("case %#: the counter counts bytes", (typed, counter) => {
    const chat = connected();
    chat.type(typed);
    expect(chat.rows()[22]).toEndWith(` ${counter}`);
  });

  test.each([
    [["backspace"], "ab c|"],
    [["left", "left", "delete"], "ab |👨‍👩‍👧"],
    [["home", "right", "ctrl+k"], "a|"],
    [["ctrl+w"], "ab |"],
    [["left", "ctrl+u", "ctrl+e"], "👨‍👩‍👧|"],
    [["ctrl+a", "backspace", "left", "f5"], "|ab c👨‍👩‍👧"],
  ])("%j edit whole characters", (keys, expected) => {
    const chat = connected();
    chat.type("ab c👨‍👩‍👧");
    chat.press(...keys);
    expect(`${chat.state.draft.before}|${chat.state.draft.after}`).toBe(expected);
  });

  test("Ctrl+G sends a bell, alone or with the draft", () => {
    const chat = connected();
    expect(chat.press("ctrl+g")[0].request.text).toBe("🔔\u0007");
    chat.type("wake up");
    expect(chat.press("ctrl+g")[0].request.text).toBe("wake up 🔔\u0007");
  });

  test("the picker lists conversations by recency, and its choice overrules a name in the draft", () => {
    const chat = connected();
    chat.hear(message(1, "a", { conversation: "!00000005" }), message(2, "b"));
    chat.type("rdge: hi");
    chat.press("tab");
    expect(
      chat
        .rows()
        .slice(2, 8)
        .map((row) => row.split(" ")[1]),
    ).toEqual(["Ops", "🦊", "LongFast", "0009", "RDGE", "Ops"]);
    chat.type("twin");
    expect(chat.press("down", "enter", "enter")[0].request).toEqual({ text: "hi", to: "!00000004" });
  });

  test("leaving asks again only while a text would be lost", () => {
    const chat = connected({ items: [own(1, "queued")] });
    expect(chat.press("ctrl+q", "left", "ctrl+q", "ctrl+d")).toEqual([]);
    expect(chat.press("ctrl+d").map(({ type }) => type)).toEqual(["disconnect", "scan"]);
    expect(connected({ items: [own(1, "queued")], isOwn: false }).press("ctrl+q")).toEqual([{ type: "quit" }]);
    expect(connected({ items: [own(1, "sent")] }).press("ctrl+c")).toEqual([{ type: "quit" }]);
  });
});

describe("reading", () => {
  test("a scrolled view stays put through new messages, older pages and a resize", () => {
    const chat = connected({ items: numbered(101, 170), next: 101 });
    expect(chat.press("pageUp")).toEqual([{ type: "older", before: 101 }]);
    expect(chat.press("up")).toEqual([]);
    chat.hear(...numbered(171, 172));
    chat.tell({ type: "older", page: { items: numbered(1, 100), next: null } });
    chat.tell({ type: "resize", size: { columns: 50, rows: 12 } });
    expect(chat.rows().slice(8, 10)).toEqual([expect.stringContaining("m150."), expect.stringContaining("↓ 22 newer")]);
    expect(chat.press(...Array(30).fill("pageUp"))).toEqual([]);
    expect(chat.rows()[1]).toEndWith("m1.");
    chat.press("escape");
    expect(chat.rows()[8]).toEndWith("m172.");
  });

  test("unread marks outlast scrolling and other tabs, go at a key, and are remembered", () => {
    const chat = connected({ items: numbered(1, 30) });
    chat.press("ctrl+t");
    chat.hear(message(31, "new"), own(32, "sent"));
    expect(chat.screen()).toMatch(/Messages ●1 .* Ops +public +● 1/s);
    chat.press("shift+tab", "up", "down");
    expect(chat.screen().match(/^●.*/gm)).toEqual(["● 12:00 Ops/RDGE: new"]);
    chat.type("x");
    expect(chat.screen()).not.toContain("●");
    const { settings } = chat.state;
    expect(connected({ items: numbered(1, 34), settings }).rows()[0]).toContain("●3");
    expect(connected({ items: numbered(1, 2), settings }).rows()[0]).toContain("●2");
  });

  test("a chat that runs for ever holds a bounded number of messages, and can fetch the rest", () => {
    const chat = connected();
    chat.hear(...numbered(1, MOST_KEPT.following + 5));
    expect(chat.state.log).toMatchObject({ older: "some", messages: { length: MOST_KEPT.following, 0: { id: 6 } } });
  });

  test("a date stands wherever the day changes", () => {
    const items = [message(1, "a", { rxTime: NOW - 86_400 }), message(2, "b"), message(3, "c")];
    expect(
      connected({ items })
        .screen()
        .match(/^ *─+ .*2026|: \w$/gm)
        .map((found) => found.at(-1)),
    ).toEqual([..."6a6bc"]);
  });
});

test("Nodes narrows as you type, keeps its selection as the order changes, and leads to a message", () => {
  const chat = connected();
  chat.press("ctrl+t", "ctrl+t");
  chat.type("twi");
  expect(chat.rows()[22]).toEndWith("2 of 5 nodes");
  chat.press("down");
  chat.tell({ type: "frame", frame: { type: "nodes", nodes: [{ ...mesh().nodes[3], lastHeard: NOW }], removed: [] } });
  chat.press("enter");
  expect(chat.screen()).toMatch(/Id +!00000004/);
  chat.press("enter");
  expect(chat.state).toMatchObject({ tab: "Messages", to: "!00000004" });
});

test("Fleet shows the selected node's diff, and Ctrl+R checks that node alone", () => {
  const chat = connected();
  chat.press("shift+tab", "shift+tab", "down");
  expect(chat.screen()).toMatch(/0 of 2 nodes in sync.*summit +~ drifted.*config.lora.hop_limit +7 → 3/s);
  expect(chat.press("ctrl+r")).toEqual([{ type: "recheck", name: "summit" }]);
});

test("Fleet does not count a node in a drawer, nor offer to check it", () => {
  const chat = connected();
  chat.state.mesh.fleet.nodes[0] = { name: "spare", report: null, checkedAt: null, alerts: [], isInDrawer: true };
  chat.press("shift+tab", "shift+tab");
  expect(chat.screen()).toMatch(/0 of 1 node in sync.*spare +in a drawer.*no check reaches it/s);
});

test("only a radio that the chat held itself is remembered", () => {
  expect(connected().state.settings.last).toBe(URL);
  expect(connected({ isOwn: false, settings: { last: URL } }).state.settings.last).toBeUndefined();
});
