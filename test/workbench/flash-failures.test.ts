import { expect, test } from "bun:test";
import { eventually } from "../helpers/agent.ts";
import { valueOn } from "../helpers/bench.ts";
import { fleet } from "../helpers/cli.ts";
import { boardOnUsb, esptoolFor, nrfutilFor } from "./boards.ts";
import { benchFor, HELTEC, NRF } from "./flash-bench.ts";
import { dfuImage, espImage, factoryImage, VERSION } from "./images.ts";

test("a flash that breaks off after the erase is finished by the same command, with the old key", async () => {
  const board = boardOnUsb();
  const key = board.key();
  const writes = [
    () => board.flash({ erase: true, boots: false }) ?? { err: "device disconnected\n", code: 2 },
    board.flash,
  ];
  const esptool = esptoolFor(board, { write: (options) => writes.shift()(options) });
  const bench = await benchFor(board, { esptool }, { [`${HELTEC}.factory.bin`]: factoryImage() });
  expect((await bench.flash()).err).toMatch(/device disconnected\nThe flash of gate is unfinished.*snapshot 1/);
  expect(await bench.flashFast()).toMatchObject({ identity: "restored", snapshot: 1 });
  expect(board.key()).toBe(key);
});

test("a radio that came back with a new key is not saved over the old one", async () => {
  const board = boardOnUsb();
  const key = board.key();
  const writes = [() => board.flash({ erase: true }) ?? { code: 2 }, board.flash];
  const esptool = esptoolFor(board, { write: (options) => writes.shift()(options) });
  const bench = await benchFor(board, { esptool }, { [`${HELTEC}.factory.bin`]: factoryImage() });
  expect((await bench.flash()).code).toBe(1);
  await eventually(() => board.radio.isUp);
  expect((await bench.flash()).err).toContain("This finishes an earlier flash.");
  expect(board.key()).toBe(key);
});

test("an apply between a failed flash and the next keeps its settings, and does not cost the key", async () => {
  const board = boardOnUsb();
  const key = board.key();
  const writes = [() => board.flash({ erase: true }) ?? { code: 2 }, board.flash];
  const esptool = esptoolFor(board, { write: (options) => writes.shift()(options) });
  const node = { config: { lora: { region: "US" } } };
  const bench = await benchFor(board, { esptool }, { [`${HELTEC}.factory.bin`]: factoryImage() }, node);
  expect((await bench.flash()).code).toBe(1);
  await eventually(() => board.radio.isUp);
  expect((await fleet(["apply", "--yes", "-f", bench.folder])).code).toBe(0);
  expect(board.key()).not.toBe(key);
  expect(await bench.flash()).toMatchObject({ code: 0, err: expect.stringContaining("lost the radio's key") });
  expect([board.key(), valueOn(board.radio, "config.lora.hop_limit", "flash")]).toEqual([key, 3]);
});

test.each([
  ["does not come back", { boots: false }, "does not answer"],
  ["still runs the old firmware", { version: "2.7.15" }, "did not take the image"],
])("a radio that %s is not verified", async (_, outcome, message) => {
  const board = boardOnUsb();
  const esptool = esptoolFor(board, { write: () => board.flash(outcome) });
  const bench = await benchFor(board, { esptool }, { [`${HELTEC}.bin`]: espImage() });
  await expect(bench.flashFast()).rejects.toMatchObject({
    code: "not-verified",
    message: expect.stringContaining(message),
  });
});

test("a silent board is flashed only with --no-backup", async () => {
  const board = boardOnUsb();
  const bench = await benchFor(board, { esptool: esptoolFor(board) }, { [`${HELTEC}.factory.bin`]: factoryImage() });
  board.hang();
  await expect(bench.flashFast()).rejects.toThrow("add --no-backup");
  expect(await bench.flashFast({ noBackup: true })).toMatchObject({
    identity: "unknown",
    apply: { nodes: [{ status: "applied" }] },
  });
});

test("a DFU that fails with exit code 0 is a failure, and the board is found in its bootloader next time", async () => {
  const board = boardOnUsb(NRF);
  const failures = [true];
  const programs = { "adafruit-nrfutil": nrfutilFor(board, { fails: () => failures.shift() }) };
  const bench = await benchFor(board, programs, { "a.zip": dfuImage() });
  expect((await bench.flash()).err).toContain("Failed to upgrade target.");
  expect(await bench.flashFast()).toMatchObject({ identity: "kept", to: VERSION });
});
