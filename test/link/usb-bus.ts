// Virtual radios behind real pseudo-terminals, listed in a stand-in for /sys and /dev. All of it ends with the test.
import { onTestFinished } from "bun:test";
import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { serveSerial } from "../../src/sim/faces/serial.ts";
import { VirtualRadio } from "../../src/sim/virtual-radio.ts";
import { systemClock } from "../../src/support/clock.ts";
import { folderWith } from "../helpers/cli.ts";

export const CHIPS = {
  cp2102: { usb: "uart", idVendor: "10c4", idProduct: "ea60", serial: "0001", product: "CP2102 USB to UART" },
  ch340: { usb: "uart", idVendor: "1a86", idProduct: "7523", product: "USB Serial" },
  nrf52: { usb: "native", idVendor: "239a", idProduct: "8029", serial: "D5E8A1B2C3D4E5F6", product: "RAK4631" },
};

/** Sets variables of this process's environment until the test ends. */
export function withEnv(env) {
  const before = Object.keys(env).map((name) => [name, process.env[name]]);
  Object.assign(process.env, env);
  onTestFinished(() => {
    for (const [name, value] of before) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  });
}

export function newRadio({ radio, ...options } = {}) {
  return radio ?? new VirtualRadio({ clock: systemClock, bootMs: 30, ...options });
}

/** An empty bus, which is the only one that fleet sees in this process. Give `env` to any other. */
export function usbBus() {
  const root = folderWith();
  const env = { FLEET_DEVICE_ROOT: root };
  withEnv(env);
  let sockets = 0;
  const link = (target, path) => {
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(target, path);
  };

  /** Lists a device whose port is `target`, under the first free name but `avoid`. */
  function list({ usb, ...attributes }, target, { socket = `1-${++sockets}`, avoid } = {}) {
    const names = Array.from({ length: 64 }, (_, index) => `${usb === "native" ? "ttyACM" : "ttyUSB"}${index}`);
    const name = names.find((one) => one !== avoid && !existsSync(join(root, "sys/class/tty", one)));
    const [device, tty, path] = [`sys/devices/usb1/${socket}`, `sys/class/tty/${name}`, `dev/${name}`].map((part) =>
      join(root, part),
    );
    const inner = join(device, `${socket}:1.0`, usb === "native" ? "" : name);
    mkdirSync(inner, { recursive: true });
    for (const [key, value] of Object.entries(attributes)) if (value) writeFileSync(join(device, key), `${value}\n`);
    link(inner, join(tty, "device"));
    link(target, path);
    const remove = () => {
      for (const part of [tty, path, device]) rmSync(part, { recursive: true, force: true });
    };
    return { name, path, socket, remove };
  }

  /** A port that returns takes another name, and with `moves` another socket too. Other options are the radio's. */
  function plug({ chip = CHIPS.cp2102, moves = false, ...options } = {}) {
    const radio = newRadio(options);
    let listed = null;
    const onPort = (target) => {
      if (!target) listed.remove();
      else listed = list(chip, target, { socket: moves ? undefined : listed?.socket, avoid: listed?.name });
    };
    const face = serveSerial(radio, { usb: chip.usb, onPort });
    onTestFinished(() => face.close());
    return { radio, face, url: `serial://${listed.path}`, path: () => listed.path, env, close: face.close };
  }

  return { root, env, list, plug };
}

/** One virtual radio on a bus of its own. */
export function radioOnSerial(options) {
  return usbBus().plug(options);
}
