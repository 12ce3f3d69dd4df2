import { existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { callBinding, type ListedPort } from "./binding.ts";

/** A serial port on USB. Its texts come from the device: make them printable before showing them. */
export interface UsbPort {
  path: string;
  /** Four hexadecimal digits in lower case, as is `productId`. */
  vendorId: string;
  productId: string;
  /** Many USB-UART chips have none, or all have the same. */
  serialNumber?: string;
  manufacturer?: string;
  product?: string;
  /** The socket that it is plugged into, such as `1-1.2`. */
  location?: string;
  /** A path that survives replugging, under `/dev/serial/by-id`. */
  stablePath?: string;
}

/** The makers of the USB chips on Meshtastic boards. The first three are USB-UARTs, which other devices have too. */
export const RADIO_VENDORS: Readonly<Record<string, string>> = {
  "10c4": "Silicon Labs",
  "1a86": "WCH",
  "0403": "FTDI",
  "303a": "Espressif",
  "239a": "Adafruit",
  "2886": "Seeed",
  "2e8a": "Raspberry Pi",
};

export function mayBeRadio({ vendorId }: UsbPort): boolean {
  return Object.hasOwn(RADIO_VENDORS, vendorId);
}

/** Every USB serial port, of any vendor. None is opened. `FLEET_DEVICE_ROOT` names another folder with `sys` and `dev`. */
export async function listUsbPorts(root = process.env.FLEET_DEVICE_ROOT): Promise<UsbPort[]> {
  const ports =
    root || process.platform === "linux" ? readSysfs(root || "/") : (await callBinding("list")).flatMap(fromListed);
  return ports.sort((a, b) => a.path.localeCompare(b.path, "en", { numeric: true }));
}

/** The port that a path names, through any symbolic link. Nothing for one that is not on USB. */
export function findUsbPort(ports: readonly UsbPort[], path: string): UsbPort | undefined {
  const wanted = resolvePath(path).replace(/^\/dev\/tty\./, "/dev/cu.");
  return ports.find((port) => resolvePath(port.path).toLowerCase() === wanted.toLowerCase());
}

/** The path behind any symbolic links. A device can be unplugged at any moment, so failing is no error. */
export function resolvePath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}

function pathsIn(folder: string): string[] {
  try {
    return readdirSync(folder).map((name) => join(folder, name));
  } catch {
    return [];
  }
}

function readAttribute(device: string, name: string): string | undefined {
  try {
    return readFileSync(join(device, name), "utf8").trim() || undefined;
  } catch {
    return undefined;
  }
}

// Not `udevadm`, which containers and small systems lack.
function readSysfs(root: string): UsbPort[] {
  const stablePaths = new Map(pathsIn(join(root, "dev/serial/by-id")).map((path) => [resolvePath(path), path]));
  return pathsIn(join(root, "sys/class/tty")).flatMap((tty) => {
    // A ttyACM's device is the USB interface, and a ttyUSB's is one level below that.
    const parent = dirname(resolvePath(join(tty, "device")));
    const device = [parent, dirname(parent)].find((folder) => existsSync(join(folder, "idVendor")));
    const path = join(root, "dev", basename(tty));
    // A container sees all of its host's devices in sysfs, and in /dev only those that it was given.
    if (!device || !existsSync(path)) return [];
    return {
      path,
      vendorId: readAttribute(device, "idVendor") ?? "",
      productId: readAttribute(device, "idProduct") ?? "",
      serialNumber: readAttribute(device, "serial"),
      manufacturer: readAttribute(device, "manufacturer"),
      product: readAttribute(device, "product"),
      location: basename(device),
      stablePath: stablePaths.get(resolvePath(path)),
    };
  });
}

/** A port of macOS or Windows, if it is on USB. */
export function fromListed(port: ListedPort): UsbPort[] {
  if (!port.vendorId) return [];
  // Windows makes up an id with `&` in it for a device that has no serial number.
  const [, usb, ftdi] = /^USB\\.+\\([^&]+)$|^FTDIBUS\\.+\+(.+?)A?\\/.exec(port.pnpId ?? "") ?? [];
  return [
    {
      // On macOS, opening the tty twin can wait for a carrier.
      path: port.path.replace(/^\/dev\/tty\./, "/dev/cu."),
      vendorId: port.vendorId.toLowerCase(),
      productId: port.productId?.toLowerCase() ?? "",
      serialNumber: port.serialNumber || usb || ftdi,
      manufacturer: port.manufacturer,
      product: port.friendlyName,
      location: port.locationId,
    },
  ];
}
