import { expect, test } from "bun:test";
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { startAgent } from "../../src/agent/start.ts";
import { loadFleet } from "../../src/manifest/load.ts";
import { eventually } from "../helpers/agent.ts";
import { valueOn } from "../helpers/bench.ts";
import { fleet, folderWith, radioOnPort } from "../helpers/cli.ts";
import { CHIPS } from "../link/usb-bus.ts";
import { boardOnUsb, esptoolFor, NATIVE_ESP, nrfutilFor } from "./boards.ts";
import { benchFor, HELTEC, NRF } from "./flash-bench.ts";
import { dfuImage, espImage, factoryImage, PARTITIONS, partitionTable, uf2Image, VERSION } from "./images.ts";

test("an update keeps the key, is written where the board's table says, and is followed by the manifest", async () => {
  const board = boardOnUsb();
  const bench = await benchFor(board, { esptool: esptoolFor(board, { major: 4 }) }, { [`${HELTEC}.bin`]: espImage() });
  expect((await bench.ask(undefined)).err).toContain("Add --yes");
  expect((await bench.ask(["n"])).err).toContain(`2.7.15.0000000 → ${VERSION}`);
  expect((await bench.flash("--dry-run")).out).toContain("Only the program is written, with esptool.");
  expect(bench.calls).toEqual([]);

  const { code, out } = await bench.ask(["y"]);
  expect([code, out]).toEqual([0, expect.stringContaining(`gate runs ${VERSION}. It kept its key.`)]);
  expect(bench.writes()).toEqual([`esptool --port ${board.path()} --chip esp32s3 write_flash 0x10000 ${bench.image}`]);
  expect(valueOn(board.radio, "owner.short_name", "flash")).toBe("GATE");
});

test("after a factory image the radio has its key and its undeclared settings again", async () => {
  const board = boardOnUsb();
  const files = { [`${HELTEC}.factory.bin`]: factoryImage(), [`littlefs-heltec-v3-${VERSION}.bin`]: "files" };
  const bench = await benchFor(board, { esptool: esptoolFor(board) }, files);
  const key = board.key();
  const result = await bench.flash("--format", "json");
  expect(result.json()).toMatchObject({
    identity: "restored",
    erases: true,
    snapshot: 1,
    notes: [expect.stringContaining("OTA"), expect.stringContaining("does not keep the old config.position.")],
  });
  expect(bench.writes()).toEqual([expect.stringMatching(/--erase-all 0x0 \S+factory.bin 0x670000 \S+littlefs/)]);
  expect([board.key(), valueOn(board.radio, "config.lora.hop_limit", "flash")]).toEqual([key, 6]);
  expect(result.out + result.err).not.toContain(key);
  expect((await fleet(["plan", "-f", bench.folder, "--detailed-exitcode"])).code).toBe(0);
});

test.each([
  ["another chip", { chip: "ESP32-C3" }, espImage(), "the chip is an esp32c3"],
  ["another board on the port", { mac: "aa:bb:cc:dd:ee:ff" }, espImage(), "another board"],
  ["too little flash", { size: "4MB" }, factoryImage(), "the board has 4 MB"],
  [
    "too small a partition",
    { table: partitionTable([PARTITIONS[2].with(3, 512)]) },
    espImage(),
    "Use the .factory.bin",
  ],
])("%s is refused, even with --force", async (_, chip, bytes, message) => {
  const board = boardOnUsb();
  const bench = await benchFor(board, { esptool: esptoolFor(board, chip) }, { [`${HELTEC}.bin`]: bytes });
  expect((await bench.flash("--force")).err).toContain(message);
  expect(bench.writes()).toEqual([]);
  expect(bench.lines().at(-1)).not.toContain("no-reset");
  expect(existsSync(join(dirname(bench.folder), ".fleet/flashes/gate.json"))).toBe(false);
});

test.each([
  [{ pioEnv: "t-deck" }, {}, "the radio runs t-deck"],
  [{}, { firmware: "2.6.x" }, "outside the 2.6.x"],
  [{}, { id: "!00000009" }, "is !11223301, not !00000009"],
  [{}, { config: { network: { wifi_psk: { env: "ABSENT" } } } }, "ABSENT"],
])("no program is run for %j and %j", async (radio, node, message) => {
  const board = boardOnUsb(radio);
  const bench = await benchFor(board, { esptool: esptoolFor(board) }, { [`${HELTEC}.bin`]: espImage() }, node);
  expect([(await bench.flash()).err, bench.calls]).toEqual([expect.stringContaining(message), []]);
});

test("an ESP32 that esptool cannot reset gets the touch, and is flashed on the port that appears", async () => {
  const board = boardOnUsb({ chip: NATIVE_ESP });
  const real = esptoolFor(board);
  const esptool = (args) => (args[0] === "version" || args[1] === board.bootloaderPort() ? real(args) : { code: 2 });
  const bench = await benchFor(board, { esptool }, { [`${HELTEC}.bin`]: espImage() });
  expect((await bench.flash()).out).toContain(`gate runs ${VERSION}`);
});

test.each([
  ["a.zip", dfuImage(), 1],
  ["a.uf2", uf2Image({ address: 0x27000 }), 2],
])("an nRF52 takes %s on its bootloader's port, and is followed to its new one", async (name, bytes, calls) => {
  const board = boardOnUsb(NRF);
  const bench = await benchFor(
    board,
    { "adafruit-nrfutil": nrfutilFor(board) },
    { [name]: bytes },
    { connect: "serial://auto" },
  );
  expect((await bench.flash("--format", "json")).json()).toMatchObject({
    method: "nrfutil",
    identity: "kept",
    apply: { nodes: [{ status: "applied" }] },
  });
  expect(bench.calls).toHaveLength(calls);
  if (calls === 2) expect(bench.lines()[0]).toContain("--sd-req 0x0123");
});

test("an RP2040 is loaded with picotool once its port has gone", async () => {
  const board = boardOnUsb({ chip: CHIPS.nrf52, pioEnv: "pico", bootloaderHasPort: false });
  const picotool = ([verb]) => (!board.isInBootloader() ? { code: 249 } : verb === "load" ? board.flash() : {});
  const image = uf2Image({ family: "rp2040", board: "pico", address: 0x10000000 });
  const bench = await benchFor(board, { picotool }, { "a.uf2": image });
  expect((await bench.flash()).code).toBe(0);
  expect(bench.writes()).toEqual([`picotool load -v -x ${bench.image} -t uf2`]);
});

test.each([
  [6, `gate runs ${VERSION}`],
  [7, "The image needs SoftDevice 6, and the board has 7."],
])("without a program, a UF2 file goes on the drive of a bootloader with SoftDevice %d", async (major, message) => {
  const drive = folderWith();
  const [info, copy] = [join(drive, "INFO_UF2.TXT"), join(drive, "FIRMWARE.UF2")];
  const bootloader = async () => {
    await board.enterBootloader();
    writeFileSync(info, `UF2 Bootloader 0.6.1\r\nBoard-ID: WisBlock\r\nSoftDevice: S140 version ${major}.1.1\r\n`);
    if (major !== 6) return;
    await eventually(() => existsSync(copy) && readFileSync(copy).equals(uf2Image()));
    rmSync(info);
    board.flash();
  };
  const board = boardOnUsb({
    ...NRF,
    faults: (request) => void (request.case === "enterDfuModeRequest" && bootloader()),
  });
  const { out, err } = await (await benchFor(board, {}, { "a.uf2": uf2Image() })).flash("--drive", drive);
  expect(out + err).toContain(message);
  expect(readdirSync(drive)).toEqual([major === 6 ? "FIRMWARE.UF2" : "INFO_UF2.TXT"]);
});

test("a node on the network is flashed only by --connect", async () => {
  const board = boardOnUsb();
  const connect = (await radioOnPort()).url;
  const bench = await benchFor(board, { esptool: esptoolFor(board) }, { [`${HELTEC}.bin`]: espImage() }, { connect });
  expect((await bench.flash()).err).toContain(
    `gate is at ${connect}, which is a tcp link, and this needs a USB cable.`,
  );
  expect((await bench.flash("--connect", board.url, "--dry-run")).code).toBe(0);
});

test("an agent lends its radio for the flash, and takes it back", async () => {
  const board = boardOnUsb();
  const bench = await benchFor(board, { esptool: esptoolFor(board) }, { [`${HELTEC}.bin`]: espImage() });
  writeFileSync(join(bench.folder, "agent.yaml"), "agent: { node: gate, drift: off, http: false, history: false }");
  const agent = await startAgent({ fleet: loadFleet(bench.folder), writeLog: () => {} });
  try {
    await eventually(() => agent.hub.live);
    expect((await bench.flash()).out).toContain(`gate runs ${VERSION}`);
    await eventually(() => agent.hub.live?.metadata.firmwareVersion === VERSION);
  } finally {
    await agent.stop();
  }
});

test("a radio is known again after a factory image of 2.8, in which its number follows its key", async () => {
  const board = boardOnUsb();
  const [key, version] = [board.key(), "2.8.0.0000000"];
  const esptool = esptoolFor(board, { write: () => board.flash({ erase: true, version }) });
  const bench = await benchFor(board, { esptool }, { "new.bin": factoryImage({ version }) });
  expect(await bench.flash()).toMatchObject({ code: 0, out: expect.stringContaining("Its id is now") });
  expect(board.key()).toBe(key);
});
