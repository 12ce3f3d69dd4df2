import { expect, test } from "bun:test";
import { connect } from "../../src/radio/connect.ts";
import { dialInMemory } from "../../src/sim/memory-link.ts";
import { parseAddress } from "../../src/support/address.ts";
import { FleetError } from "../../src/support/errors.ts";
import { VirtualClock } from "../../src/support/virtual-clock.ts";
import { watchFirstDial } from "../../src/tui/progress.ts";
import { readSettings, writeSettings } from "../../src/tui/settings-file.ts";
import { folderWith } from "../helpers/cli.ts";
import { row } from "../sim/listener.ts";
import { chat, URL } from "./states.ts";

const agent = (site) => ({ target: { site }, url: `serial:///${site}`, source: "agent", name: site });
const declared = { target: { site: "base" }, url: URL, source: "declared", name: "base" };
const connects = (target) => [{ type: "connect", target }];
const SCAN = [{ type: "scan" }];

function started(settings, choices = [], target) {
  const made = chat(settings);
  return Object.assign(made, { first: made.tell({ type: "start", target, choices }) });
}

test.each([
  ["nothing known", {}, [], SCAN, []],
  ["one agent", { last: URL }, [agent("a")], connects({ site: "a" }), []],
  ["two agents", {}, [agent("a"), agent("b")], SCAN, []],
  ["a remembered radio", { last: URL }, [], [], connects({ url: URL })],
  ["a remembered radio that is declared", { last: URL }, [declared], [], connects({ site: "base" })],
  ["reconnecting switched off", { last: URL, reconnects: false }, [], SCAN, []],
])("at the start with %s", (_, settings, choices, atOnce, atFive) => {
  const lobby = started(settings, choices);
  expect([lobby.first, lobby.wait(4), lobby.wait(1)]).toEqual([atOnce, [], atFive]);
});

test.each(["enter", "f1", "down", "text"])("the key %s cancels the countdown, and does no more", (name) => {
  const lobby = started({ last: URL });
  lobby.wait(2);
  expect(lobby.screen()).toContain(`Connecting in 3 s to ${URL}`);
  expect([lobby.press(name), lobby.wait(10)]).toEqual([SCAN, []]);
  expect(lobby.press("enter")).toEqual(connects({ url: URL }));
});

test("with nobody there, it tries a missing radio again and takes an agent that comes late", () => {
  const lobby = started({}, [], { url: URL });
  lobby.tell({ type: "failed", error: "Not there.", mayPass: true });
  expect(lobby.screen()).toContain("Not there.");
  expect(lobby.wait(5)).toEqual(connects({ url: URL }));
  lobby.tell({ type: "failed", error: "No such node.", mayPass: false });
  expect(lobby.wait(10)).toEqual([]);

  const found = { type: "found", sources: ["agent"], choices: [agent("a")] };
  const [alone, attended] = [started(), started()];
  attended.press("down");
  expect([alone.tell(found), attended.tell(found)]).toEqual([connects({ site: "a" }), []]);
});

test("a scan's results are listed once each, with the links that could not be searched", () => {
  const lobby = started({ last: URL, reconnects: false }, [declared]);
  const ble = { target: { url: "ble://AA" }, url: "ble://AA", source: "ble", name: "Meshtastic_1a2b" };
  const choices = [{ ...declared, source: "mdns" }, ble];
  lobby.tell({ type: "found", sources: ["usb", "ble", "mdns"], choices, problems: ["USB: No access."] });
  expect(lobby.screen()).toMatch(/Name\n Declared .* base\n Bluetooth .* Meshtastic_1a2b\n+ USB: No access.\n─/);
  expect(lobby.press("down", "enter")).toEqual(connects({ url: "ble://AA" }));
  expect(lobby.press("escape")).toEqual([{ type: "disconnect" }, ...SCAN]);
});

test.each([
  ["Radio.local", "tcp://radio.local"],
  ["/dev/ttyACM0", "serial:///dev/ttyACM0"],
  ["COM3", "serial://COM3"],
  ["AA:BB:CC:DD:EE:FF", "ble://AA:BB:CC:DD:EE:FF"],
  ["Meshtastic_1a2b", "ble://Meshtastic_1a2b"],
  ["https://radio", "https://radio"],
  ["ftp://radio", undefined],
])("the typed address %s is %p", (typed, url) => {
  const lobby = started();
  lobby.type(typed);
  expect(lobby.press("enter")).toEqual(url ? connects({ url }) : []);
  expect(lobby.screen()).toContain(url ? `Connecting to ${url}` : "is not an address");
});

test.each([
  ["serial://auto", 9000, 10_000],
  [URL, 0, 0],
])("a missing %s is given up after %d to %d ms", async (url, least, most) => {
  const clock = new VirtualClock(0);
  const missing = () => Promise.reject(new FleetError("unreachable", "No port."));
  const dial = watchFirstDial(missing, parseAddress(url), { clock, signal: new AbortController().signal, report() {} });
  expect(await clock.run(dial().catch(({ message }) => message))).toBe("No port.");
  expect(clock.now()).toBeWithin(least, most + 1);
});

test("the download's progress only grows, and ends at the last node", async () => {
  const { clock, radios } = row(Array(12).fill({}));
  const [lobby, fractions] = [started({}, [], { url: URL }), []];
  const report = (progress) => fractions.push(progress.fraction) && lobby.tell({ type: "progress", progress });
  const options = { clock, signal: new AbortController().signal, report };
  await clock.run(
    connect(watchFirstDial(dialInMemory(radios[0]), parseAddress(URL), options), { clock, withPeers: true }),
  );
  expect(fractions).toEqual(fractions.toSorted());
  expect(lobby.screen()).toMatch(/█{38}.*Reading nodes: 12 of 12/s);
});

test("settings are read back, and damage costs only what is damaged", () => {
  const [folder, usual] = [folderWith(), { theme: "multicolour", reconnects: true, read: {} }];
  const settings = { theme: "grey", reconnects: false, last: URL, read: { a: 3 } };
  writeSettings(folder, settings);
  expect(readSettings(folder)).toEqual(settings);
  const read = (text) => readSettings(folderWith({ "chat.json": text }));
  for (const text of ["", "null", "{", '{"version":2,"theme":"grey"}']) expect(read(text)).toEqual(usual);
  expect(read('\ufeff{"version":1,"theme":"amber","last":7,"read":"x"}')).toEqual({ ...usual, theme: "amber" });
});
