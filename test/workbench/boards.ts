// A virtual radio on a pseudo-terminal, with a bootloader: the stand-in programs flash it.
import { onTestFinished } from "bun:test";
import { readFileSync, writeFileSync } from "node:fs";
import { freshDevice } from "../../src/firmware/boot.ts";
import { Region } from "../../src/firmware/protobufs.ts";
import { parseVersion } from "../../src/firmware/version.ts";
import { openPty } from "../../src/sim/faces/pty.ts";
import { CHIPS, newRadio, usbBus } from "../link/usb-bus.ts";
import { partitionTable, VERSION } from "./images.ts";

const B1200 = 0o11;
const SPEED = 0o10017;
export const NATIVE_ESP = { usb: "native", idVendor: "303a", idProduct: "1001" };

/** A radio in use, on 2.7.15: it has a region, a key, and a setting that no manifest declares. */
export function boardOnUsb({
  chip = CHIPS.cp2102,
  pioEnv = "heltec-v3",
  bootloaderHasPort = true,
  bus = usbBus(),
  ...options
} = {}) {
  const radio = newRadio({ pioEnv, version: parseVersion("2.7.15"), ...options });
  const { ram } = radio.device;
  radio.write({
    case: "setConfig",
    value: { payloadVariant: { case: "lora", value: { ...ram.config.lora, region: Region.US, hopLimit: 6 } } },
  });
  radio.powerCycle();
  const plugged = bus.plug({ chip, radio });
  const socket = `1-${Number(/\d+$/.exec(plugged.path())[0]) + 1}`;
  let bootloader = null;
  let fault = null;
  const leaveBootloader = () => {
    bootloader?.listed?.remove();
    bootloader?.pty?.terminal.close();
    bootloader = null;
  };
  const enterBootloader = async () => {
    bootloader = {};
    radio.powerOff();
    while (chip.usb === "native" && plugged.face.pty) await Bun.sleep(5);
    if (chip.usb !== "native" || !bootloaderHasPort) return;
    bootloader.pty = openPty(() => {});
    bootloader.listed = bus.list({ ...chip, idProduct: "0029" }, bootloader.pty.path, { socket, avoid: "ttyACM0" });
  };
  const watching = setInterval(() => {
    const isTouched = ((plugged.face.pty?.terminal.controlFlags ?? 0) & SPEED) === B1200;
    if (isTouched && chip.usb === "native" && !bootloader) enterBootloader();
  }, 5);
  onTestFinished(() => {
    clearInterval(watching);
    leaveBootloader();
  });

  /** Starts it with the new firmware. */
  const flash = ({ erase = false, version = VERSION, boots = true } = {}) => {
    const build = { ...radio.device.build, version: parseVersion(version) };
    radio.device = erase ? freshDevice(build) : { ...radio.device, build };
    fault = boots ? null : "dead";
    if (!boots) return radio.powerOff();
    leaveBootloader();
    radio.powerCycle();
  };
  const key = () => Buffer.from(radio.device.flash.config.security.privateKey).toString("base64");
  const bootloaderPort = () => bootloader?.listed?.path;
  return {
    ...plugged,
    bus,
    flash,
    key,
    enterBootloader,
    bootloaderPort,
    hang() {
      fault = "hung";
      radio.hang();
    },
    isDead: () => fault === "dead",
    isSilent: () => fault !== null || bootloader !== null,
    isInBootloader: () => bootloader !== null,
  };
}

/** `esptool` for a board. `write` stands for the flashing, and may give a failure. */
export function esptoolFor(
  board,
  { chip = "ESP32-S3", size = "8MB", table = partitionTable(), major = 5, mac, write } = {},
) {
  const own = Buffer.from(board.radio.device.ram.owner.macaddr)
    .toString("hex")
    .replace(/..(?!$)/g, "$&:");
  return (args) => {
    const line = args.join(" ");
    if (line === "version") return { out: `esptool v${major}.1.0\n${major}.1.0\n` };
    if (/flash.id/.test(line))
      return {
        out: `Connected to ${chip} on a port:\nChip type:  ${chip} (revision v0.2)\nMAC:  ${mac ?? own}\nDetected flash size: ${size}\n`,
      };
    if (/read.flash/.test(line)) return writeFileSync(args.at(-1), table);
    if (/write.flash/.test(line)) return (write ?? board.flash)({ erase: args.includes("--erase-all") });
    return { out: `ran ${line}\n` };
  };
}

/** `adafruit-nrfutil` for a board. Like the real one, it exits with 0 when it fails. */
export function nrfutilFor(board, { fails = () => false } = {}) {
  return (args) => {
    if (args[1] === "genpkg") return writeFileSync(args.at(-1), readFileSync(args.at(-2)));
    if (args[1] !== "serial") return { out: "adafruit-nrfutil version 0.5.3\n" };
    if (args[args.indexOf("--port") + 1] !== board.bootloaderPort() || fails())
      return { out: "Failed to upgrade target.\n" };
    board.flash();
    return { out: "####\nDevice programmed.\n" };
  };
}
