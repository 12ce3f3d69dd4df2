import { expect, test } from "bun:test";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { eventually } from "../helpers/agent.ts";
import { folderWith, manifestWith, radioOnPort } from "../helpers/cli.ts";
import { CHIPS, usbBus } from "../link/usb-bus.ts";
import { boardOnUsb, esptoolFor, nrfutilFor } from "../workbench/boards.ts";
import { dfuImage, espImage, factoryImage, uf2Image, VERSION } from "../workbench/images.ts";
import { hub, pioIn, standIns } from "../workbench/stand-ins.ts";
import { assistant, succeeded } from "./client.ts";

const STEM = `firmware-heltec-v3-${VERSION}`;
/** fleet.test.ts drives these. */
const ELSEWHERE =
  "validate show status plan apply messages send_text device_info list_nodes reboot shutdown factory_reset get_config set_config set_owner set_debug_log_api get_channel_url set_channel_url";

function builds(args, { root }) {
  const folder = join(root, ".pio/build/heltec-v3");
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, `${STEM}.bin`), espImage());
  writeFileSync(join(folder, `${STEM}.factory.bin`), factoryImage());
  return { out: `${args.join(" ")}\n` };
}

async function benchWith(programs, { run = builds, ...options } = {}) {
  const checkout = pioIn(run);
  const stood = standIns({ pio: checkout.pio, ...programs });
  return { ...stood, ...(await assistant({ env: { ...stood.env, ...checkout.env }, ...options })) };
}

async function pluggedBoard(options) {
  const board = boardOnUsb(options);
  await eventually(() => board.radio.isUp && board.face.pty);
  return board;
}

test("every tool has typed input and output, and each destructive one does nothing without confirm", async () => {
  const board = await pluggedBoard();
  const idle = () => ({});
  const { tools, refusal, calls } = await benchWith({
    esptool: idle,
    "adafruit-nrfutil": idle,
    picotool: idle,
    uhubctl: idle,
  });
  const samples = { args: ["erase-flash"], action: "off", value: "x", path: "mqtt.password", enabled: true };
  const { writes } = board.radio.stats;
  for (const { name, annotations, inputSchema, outputSchema } of tools) {
    expect(Object.keys(outputSchema.properties).length).toBeGreaterThan(1);
    expect("confirm" in inputSchema.properties).toBe(annotations.destructiveHint);
    if (!annotations.destructiveHint) continue;
    const input = Object.fromEntries((inputSchema.required ?? []).map((key) => [key, samples[key] ?? "x"]));
    const risky = inputSchema.properties.allow_lockout && { allow_lockout: true };
    expect(await refusal(name, { ...input, ...risky })).toStartWith("refused: Nothing was done");
  }
  expect([calls, board.radio.stats.writes]).toEqual([[], writes]);
});

test("boards are listed, built and cleaned, and a build that is cancelled is stopped", async () => {
  const run = (args, call) => (args.includes("rak4631") ? { hang: true } : builds(args, call));
  const { call, calls } = await benchWith({}, { run });
  expect((await call("list_boards", { architecture: "esp32s3", actively_supported_only: true })).boards).toMatchObject([
    { env: "heltec-v3" },
  ]);
  expect(await call("get_board", { env: "mesh-tab" })).toMatchObject({
    architecture: "esp32-s3",
    config: { monitor_speed: 460800 },
  });
  expect((await call("build", { env: "heltec-v3", build_flags: { DEBUG_HEAP: 1 } })).artifacts).toHaveLength(2);
  expect((await call("clean", { env: "heltec-v3" })).output).toBe("run --environment heltec-v3 --target clean");

  const cancel = new AbortController();
  const building = call("build", { env: "rak4631" }, { signal: cancel.signal }).catch(() => "cancelled");
  await eventually(() => calls.at(-1).args.includes("rak4631"));
  cancel.abort();
  expect(await building).toBe("cancelled");
  await eventually(() => {
    try {
      return !process.kill(calls.at(-1).pid, 0);
    } catch {
      return true;
    }
  });
});

test("the ESP32 tools take the only port", async () => {
  const board = await pluggedBoard();
  const { call, refusal, lines } = await benchWith({ esptool: esptoolFor(board) });
  const port = board.path();
  const confirm = true;
  expect(await call("list_devices")).toMatchObject({ devices: [{ port, vendorId: "10c4", heldBy: null }], nodes: [] });
  expect(await call("esptool_chip_info")).toMatchObject({ chip: "esp32s3", flashBytes: 8 * 2 ** 20 });
  expect((await call("esptool_raw", { args: ["version"] })).command).toEqual(["esptool", "version"]);
  expect((await call("esptool_raw", { args: ["read-mac"] })).output).toBe(`ran --port ${port} read-mac`);
  expect((await call("esptool_erase_flash", { confirm })).output).toBe(`ran --port ${port} erase-flash`);
  expect(await refusal("update_flash", { env: "heltec-v3", skip_build: true, confirm })).toContain("Build it first");
  expect((await call("update_flash", { env: "heltec-v3", confirm })).command.slice(-2)).toEqual([
    "0x10000",
    expect.stringMatching(/d8d.bin$/),
  ]);
  expect((await call("erase_and_flash", { env: "heltec-v3", skip_build: true, confirm })).command).toContain(
    "--erase-all",
  );
  await call("pio_flash", { env: "rak4631", confirm });
  expect(lines().at(-1)).toBe(`pio run --environment rak4631 --target upload --upload-port ${port}`);
  expect(await refusal("erase_and_flash", { env: "rak4631", confirm })).toContain("not an ESP32");
  expect(await refusal("pio_flash", { env: "native", confirm })).toContain("nothing to flash");
  expect(await refusal("pio_flash", { env: "rak4631", port: "/dev/tty USB0", confirm })).toContain(
    "not the name of a serial port",
  );
  expect(await refusal("esptool_chip_info", { port: (await radioOnPort()).url })).toContain("needs a USB cable");
  await board.close();
  expect(await refusal("esptool_chip_info", { port })).toContain("there is no such port");
});

test("a gateway is not erased with the only copy of its key, and flash_node keeps that", async () => {
  const board = await pluggedBoard();
  const file = manifestWith(
    `nodes:\n  gate: { id: "!11223301", connect: "serial://auto" }\n  ridge: { id: "!0badcafe", via: gate }\n`,
  );
  const image = join(folderWith({ [`${STEM}.factory.bin`]: factoryImage() }), `${STEM}.factory.bin`);
  const { call, refusal } = await benchWith({ esptool: esptoolFor(board) }, { file });
  const key = board.key();
  expect(await refusal("esptool_erase_flash", { confirm: true })).toContain(
    "the key of gate, by which ridge may be administered",
  );
  for (const args of [["erase-flash"], ["write-flash", "0x670000", image]])
    expect(await refusal("esptool_raw", { args, confirm: true })).toContain("allow_lockout");
  expect(await call("flash_node", { node: "gate", image, dry_run: true })).toMatchObject({ erases: true, to: VERSION });
  expect(await call("flash_node", { node: "gate", image, confirm: true })).toMatchObject({ identity: "restored" });
  expect(board.key()).toBe(key);
});

test("the touch reports the bootloader's port, where a DFU package is then sent", async () => {
  const board = await pluggedBoard({ chip: CHIPS.nrf52 });
  const files = folderWith({ "a.zip": dfuImage(), "a.uf2": uf2Image() });
  const { call, refusal } = await benchWith({ "adafruit-nrfutil": nrfutilFor(board) });
  const { port } = await call("touch_1200bps", { confirm: true, settle_ms: 50 });
  expect(port).toMatchObject({ path: board.bootloaderPort(), productId: "0029" });
  expect(await refusal("nrfutil_dfu", { package_path: join(files, "a.uf2"), confirm: true })).toContain(
    "this takes dfu",
  );
  expect(
    (await call("nrfutil_dfu", { package_path: join(files, "a.zip"), port: port.path, confirm: true })).output,
  ).toContain("Device programmed.");
  expect((await call("nrfutil_raw", { args: ["version"] })).output).toContain("0.5.3");
});

test("picotool's tools, and a missing program", async () => {
  const files = folderWith({ "a.uf2": uf2Image({ family: "rp2350" }) });
  const picotool = ([verb]) =>
    verb === "info" ? { out: "Program Information\n name:  firmware\n" } : { code: verb === "load" ? 0 : 7 };
  const { call, refusal } = await benchWith({ picotool });
  expect((await call("picotool_info")).sections).toEqual([
    { title: "Program Information", values: { name: "firmware" } },
  ]);
  expect((await call("picotool_load", { uf2_path: join(files, "a.uf2"), confirm: true })).command).toContain("load");
  expect((await call("picotool_raw", { args: ["reboot"], confirm: true })).exitCode).toBe(7);
  expect(await refusal("uhubctl_list")).toContain("apt install uhubctl");
});

test("a hub's ports are listed and switched, but not under a serial session", async () => {
  const board = await pluggedBoard();
  const { uhubctl, powered } = hub();
  const { call, refusal } = await benchWith({ uhubctl });
  await call("uhubctl_power", { action: "off", location: "1", port: 2, confirm: true });
  expect((await call("uhubctl_list")).hubs[0].ports.map(({ isPowered }) => isPowered)).toEqual([
    true,
    false,
    true,
    true,
  ]);
  await call("uhubctl_power", { action: "on", location: "1", port: 2 });
  await call("uhubctl_cycle", { location: "1", port: 1, delay_s: 0, confirm: true });
  expect(powered).toEqual([true, true, true, true]);
  expect(await refusal("uhubctl_cycle", { location: "1", confirm: true })).toContain("both location and port");
  await call("serial_open", { port: board.path() });
  expect(await refusal("uhubctl_cycle", { location: "1", port: 1, confirm: true })).toContain(
    "held by the serial session",
  );
});

test("a serial log is read by cursor, tells what it dropped, and holds its port until it is closed", async () => {
  const board = await pluggedBoard();
  const file = manifestWith(`nodes:\n  gate: { id: "!11223301", connect: "serial://auto" }\n`);
  const { call, refusal } = await benchWith({ esptool: esptoolFor(board) }, { file });
  const { sessionId: session_id, baud } = await call("serial_open", { node: "gate", env: "mesh-tab" });
  const total = async () => (await call("serial_list")).sessions[0].totalLines;
  expect(baud).toBe(460800);
  board.face.print("\u001b[32mINFO\u001b[0m | Booted\r\nDEBUG | Restored key 5e c2\r\n");
  await eventually(async () =>
    (await call("serial_read", { session_id, since_cursor: 0 })).lines.at(-1)?.includes("Restored"),
  );
  const first = await call("serial_read", { session_id, since_cursor: 0 });
  expect(first.lines.slice(-2)).toEqual(["INFO | Booted", "DEBUG | Restored key (masked)"]);

  for (let sent = 0; sent < 10_500; sent += 500) {
    board.face.print(Array.from({ length: 500 }, (_, index) => `${sent + index}\n`).join(""));
    await eventually(async () => (await total()) === first.cursor + sent + 500);
  }
  expect(await call("serial_read", { session_id, max_lines: 2 })).toMatchObject({
    lines: ["500", "501"],
    dropped: 500,
  });
  expect(await call("serial_read", { session_id, max_lines: 1 })).toMatchObject({ lines: ["502"], dropped: 0 });

  for (const [name, input] of [
    ["device_info", { port: board.path() }],
    ["get_config"],
    ["esptool_chip_info"],
    ["serial_open"],
  ])
    expect(await refusal(name, input)).toContain(`held by the serial session ${session_id}`);
  await call("serial_close", { session_id });
  expect((await call("get_config", { section: "owner" })).id).toBe("!11223301");
  expect(await refusal("serial_read", { session_id })).toContain("Open ones: none");
});

test("a serial session follows a port that vanishes and comes back under another name", async () => {
  const board = usbBus().plug({ chip: CHIPS.nrf52 });
  const { call } = await assistant();
  const { sessionId: session_id, port } = await call("serial_open");
  const read = () => call("serial_read", { session_id, since_cursor: 0 });
  board.radio.powerOff();
  await eventually(async () => !(await read()).connected);
  board.radio.powerCycle();
  await eventually(async () => (await read()).connected);
  board.face.print("Back\n");
  await eventually(async () => (await read()).lines.includes("Back"));
  expect((await read()).port).toBe(board.path());
  expect(board.path()).not.toBe(port);
});

test("no tool has been left out", async () => {
  const names = (await assistant()).tools.map(({ name }) => name);
  expect(names.filter((name) => !succeeded.has(name) && !ELSEWHERE.split(" ").includes(name))).toEqual([]);
});
