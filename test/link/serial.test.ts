import { expect, onTestFinished, test } from "bun:test";
import { mkdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { frame } from "../../src/link/framing.ts";
import { openSerialPort } from "../../src/link/serial/port.ts";
import { explainOpenFailure } from "../../src/link/serial/port-errors.ts";
import { probeSerial } from "../../src/link/serial/serial-link.ts";
import { fromListed, listUsbPorts } from "../../src/link/serial/usb-ports.ts";
import { WANT_CONFIG } from "../../src/link/wire.ts";
import { connect } from "../../src/radio/connect.ts";
import { openPty } from "../../src/sim/faces/pty.ts";
import { systemClock as clock } from "../../src/support/clock.ts";
import { fleet, folderWith, manifestWith } from "../helpers/cli.ts";
import { dialTo, numberAt, refusalOf, until } from "./helpers.ts";
import { CHIPS, radioOnSerial, usbBus } from "./usb-bus.ts";

const [A, B, C] = [0xaa01, 0xbb02, 0xcc03];

const HUPCL = 0x400;
/** Whether closing the port would drop DTR. */
const hangsUp = ({ terminal }) => (terminal.controlFlags & HUPCL) !== 0;

function barePty() {
  const chunks = [];
  const pty = openPty((bytes) => chunks.push(Buffer.from(bytes)));
  onTestFinished(() => pty.terminal.close());
  return { ...pty, heard: () => Buffer.concat(chunks) };
}

test("wakes the radio first, and finishes its half frame when it stays silent", async () => {
  const pty = barePty();
  const link = await dialTo(`serial://${pty.path}`)();
  await link.send(WANT_CONFIG);
  const second = link.send(WANT_CONFIG);
  // Not in one burst, which an ESP32's UART has no room for.
  expect(await Promise.race([second, Bun.sleep(50).then(() => "still sending")])).toBe("still sending");
  await until(() => pty.heard().length >= 32 + 512 + 16);
  const request = "94c3000418ac9e04";
  expect(pty.heard().toString("hex")).toBe(`${"c3".repeat(32)}${request}${"c3".repeat(512)}${request}`);
  await link.close();
});

test("leaves DTR up on closing, unless told to hang up", async () => {
  const pty = barePty();
  expect(hangsUp(pty)).toBe(true);
  await (await openSerialPort(pty.path)).close();
  expect(hangsUp(pty)).toBe(false);
  await (await openSerialPort(pty.path, { baudRate: 1200, hangUp: true })).close();
  const speed = Bun.spawnSync(["stty", "-F", pty.path, "speed"]).stdout.toString();
  expect([hangsUp(pty), speed]).toEqual([true, "1200\n"]);
});

test.each([
  ["a Heltec V3", "stays up", CHIPS.cp2102],
  ["an ESP32's own USB", "stays up", { usb: "native", idVendor: "303a", idProduct: "1001" }],
  ["a RAK4631", "falls", CHIPS.nrf52],
  ["a board of an unknown maker", "falls", { usb: "native", idVendor: "1915", idProduct: "520f" }],
])("at the close, DTR of %s %s, whatever was tried meanwhile", async (_, outcome, chip) => {
  const pty = barePty();
  const { path } = usbBus().list(chip, pty.path);
  // As the official client leaves every port.
  pty.terminal.controlFlags &= ~HUPCL;
  const port = await openSerialPort(path);
  if (chip === CHIPS.cp2102) await expect(openSerialPort(path)).rejects.toThrow("in use");
  await port.close();
  expect(hangsUp(pty) ? "falls" : "stays up").toBe(outcome);
});

test("asks again at once a board that restarted as its port was opened", async () => {
  const pty = barePty();
  const probing = probeSerial(pty.path);
  await until(() => pty.heard().length >= 32 + 8);
  pty.terminal.write(frame(Uint8Array.of(0x40, 1)));
  await until(() => pty.heard().length >= 32 + 16);
  expect(pty.heard().subarray(32)).toEqual(Buffer.concat([frame(WANT_CONFIG), frame(WANT_CONFIG)]));
  pty.terminal.write(Buffer.concat([frame(Uint8Array.of(0x1a, 2, 0x08, 77)), frame(Uint8Array.of(0x38, 1))]));
  expect(await probing).toBe(77);
});

test("a raw port carries every byte both ways, past the system's buffer, and ends when unplugged", async () => {
  const pty = barePty();
  const port = await openSerialPort(pty.path);
  const bytes = Buffer.from(Array.from({ length: 100_000 }, (_, index) => index & 255));
  await port.write(bytes);
  await until(() => pty.heard().length >= bytes.length);
  expect(pty.heard().equals(bytes)).toBe(true);
  pty.terminal.write(bytes);
  let read = Buffer.alloc(0);
  for await (const chunk of port.received) {
    read = Buffer.concat([read, chunk]);
    if (read.length >= bytes.length) pty.terminal.close();
  }
  expect(read.equals(bytes)).toBe(true);
  await expect(port.write(bytes)).rejects.toMatchObject({ code: "link-lost" });
});

test("passes the log on, and sees a restart that cuts a frame short", async () => {
  const { url, face, radio } = radioOnSerial();
  const lines = [];
  const { session } = await connect(dialTo(url, { onLog: (line) => lines.push(line) }), { clock });
  face.print(Uint8Array.of(0x94, 0xc3, 0x01, 0xf0, 0x12));
  radio.powerCycle();
  await session.ended;
  expect(lines[0]).toBe("INFO  | ??:??:?? 0 [SerialConsole] Took 4 bytes");
  expect(lines.at(-1)).toEndWith("Booted");
});

test("says what to do about a port that is in use, missing, or no port", async () => {
  const { url, face } = radioOnSerial();
  const holder = Bun.spawn(["flock", "--no-fork", face.pty.path, "sh", "-c", "echo; exec cat"], { stdin: "pipe" });
  onTestFinished(() => holder.kill());
  await until(() => readFileSync(`/proc/${holder.pid}/comm`, "utf8") === "cat\n");
  expect(await refusalOf(dialTo(url))).toContain(`in use by cat (process ${holder.pid}). Close that first`);
  holder.kill();
  await holder.exited;
  const link = await dialTo(url)();
  expect(Bun.spawnSync(["flock", "--nonblock", face.pty.path, "true"]).exitCode).toBe(1);
  expect(await refusalOf(dialTo(url))).toContain("in use by this command");
  await link.close();

  const file = join(folderWith({ notes: "keep" }), "notes");
  expect(await refusalOf(dialTo(`serial://${file}`))).toMatch(/^unreachable: .* it is not a serial port/);
  expect(readFileSync(file, "utf8")).toBe("keep");
  expect(await refusalOf(dialTo(`serial://${file}0`))).toMatch(/no such port.* run fleet scan/);
  expect(await refusalOf(dialTo("serial://dev/ttyUSB9"))).toContain("three slashes: serial:///dev/ttyUSB9");
  const denied = explainOpenFailure(`${file}0`, new Error(`Error: Permission denied, cannot open ${file}0`));
  expect(denied.message).toContain("sudo usermod -aG dialout $USER");
});

test("auto takes the only radio, and wants an id among several", async () => {
  const bus = usbBus();
  const mouse = barePty();
  bus.list({ usb: "native", idVendor: "046d", idProduct: "c52b" }, mouse.path);
  expect(await refusalOf(dialTo("serial://auto"))).toContain("No radio is plugged into USB");
  const a = bus.plug({ nodeNumber: A });
  expect(await numberAt(dialTo("serial://auto"))).toBe(A);
  const b = bus.plug({ nodeNumber: B });
  expect(await refusalOf(dialTo("serial://auto"))).toContain(`could be any of ${a.url}, ${b.url}. Name one`);
  expect(await numberAt(dialTo("serial://auto", { nodeNumber: B }))).toBe(B);
  expect(await refusalOf(dialTo("serial://auto", { nodeNumber: C }))).toEndWith(
    `No radio on USB is !0000cc03. ${a.path()} is !0000aa01. ${b.path()} is !0000bb02.`,
  );
  expect(mouse.heard()).toHaveLength(0);
});

test.each([
  ["its serial number", (serial) => ({ chip: { ...CHIPS.nrf52, serial }, moves: true })],
  ["its socket", () => ({ chip: { ...CHIPS.nrf52, serial: "0001" } })],
  ["its node number", () => ({ chip: { ...CHIPS.nrf52, serial: undefined }, moves: true })],
])("a radio whose neighbour takes its port's name is found again by %s", async (_, traits) => {
  const bus = usbBus();
  const a = bus.plug({ nodeNumber: A, bootMs: 60_000, ...traits("AAAAAAAA") });
  const b = bus.plug({ nodeNumber: B, ...traits("BBBBBBBB") });
  const [dialA, dialB, nameOfA] = [dialTo(a.url), dialTo(b.url), a.path()];
  expect([await numberAt(dialA), await numberAt(dialB)]).toEqual([A, B]);
  a.radio.powerCycle();
  b.radio.powerCycle();
  await until(() => b.path() === nameOfA);
  expect(await refusalOf(dialA)).toContain(`The radio that was at ${nameOfA} has left USB`);
  expect(await numberAt(dialB)).toBe(B);
});

test("a box of radios, all at serial://auto, each get their own settings", async () => {
  const bus = usbBus();
  const radios = [CHIPS.cp2102, CHIPS.cp2102, CHIPS.nrf52].map(
    (chip, index) => bus.plug({ chip, nodeNumber: 3 - index + A }).radio,
  );
  const node = (index) =>
    `  n${index}: { id: "!0000aa0${4 - index}", connect: serial://auto, owner: { long_name: N${index} } }`;
  const { json } = await fleet([
    "apply",
    "-y",
    "--format",
    "json",
    "-f",
    manifestWith(`nodes:\n${[0, 1, 2].map(node).join("\n")}`),
  ]);
  expect(json().nodes).toMatchObject(Array(3).fill({ status: "applied", reboots: 1 }));
  expect(radios.map(({ device, stats }) => `${device.flash.owner.longName} ${stats.reboots}`)).toEqual([
    "N0 1",
    "N1 1",
    "N2 1",
  ]);
});

test("lists ports from sysfs, with the name that survives replugging", async () => {
  const bus = usbBus();
  const { path } = bus.list(CHIPS.cp2102, barePty().path);
  rmSync(bus.list(CHIPS.ch340, "/dev/null").path);
  mkdirSync(join(bus.root, "sys/class/tty/ttyS0/device"), { recursive: true });
  const stablePath = join(bus.root, "dev/serial/by-id/usb-CP2102");
  mkdirSync(join(stablePath, ".."), { recursive: true });
  symlinkSync("../../ttyUSB0", stablePath);
  const product = CHIPS.cp2102.product;
  expect(await listUsbPorts()).toEqual([
    { path, stablePath, product, vendorId: "10c4", productId: "ea60", serialNumber: "0001", location: "1-1" },
  ]);
});

test.each([
  [
    { path: "/dev/tty.usbmodem1", serialNumber: "D5E8" },
    { path: "/dev/cu.usbmodem1", serialNumber: "D5E8" },
  ],
  [
    { path: "COM3", pnpId: "USB\\VID_10C4&PID_EA60\\0001" },
    { path: "COM3", serialNumber: "0001" },
  ],
  [{ path: "COM4", pnpId: "USB\\VID_1A86&PID_7523\\5&2A1B&0&2" }, { serialNumber: undefined }],
  [{ path: "COM5", pnpId: "FTDIBUS\\VID_0403+PID_6001+A50285BIA\\0000" }, { serialNumber: "A50285BI" }],
])("reads the port %j of macOS or Windows", (listed, port) => {
  expect(fromListed({ ...listed, vendorId: "10C4" })).toMatchObject([{ ...port, vendorId: "10c4" }]);
  expect(fromListed(listed)).toEqual([]);
});
