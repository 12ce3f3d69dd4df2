// Which serial port a node is on, and where its board turns up after it has left the bus.
import { formatNodeId } from "../../firmware/node-id.ts";
import { openSerialPort } from "../../link/serial/port.ts";
import { probeSerial } from "../../link/serial/serial-link.ts";
import { listUsbPorts, mayBeRadio, resolvePath, type UsbPort } from "../../link/serial/usb-ports.ts";
import type { NodeSpec } from "../../manifest/fleet.ts";
import { type Address, parseAddress } from "../../support/address.ts";
import { FleetError, messageOf } from "../../support/errors.ts";
import { printable, quote } from "../../support/text.ts";
import type { Bench } from "../bench.ts";

/** PlatformIO puts the port into a shell command, and esptool takes URLs too. */
const PORT_NAME = /^(?:\/[\w.:+@/-]+|(?:\\\\\.\\)?COM\d+)$/i;

/** An address, or a serial port's path alone. */
export function parsePort(text: string): Address {
  return parseAddress(text.includes("://") ? text : `serial://${text.trim()}`);
}

/** The path of a node's serial port. A node on any other link is an error that says so. */
export async function portOf(
  bench: Bench,
  node: Pick<NodeSpec, "name" | "address" | "via" | "nodeNumber">,
): Promise<string> {
  const { name, address, via, nodeNumber } = node;
  if (address?.kind !== "serial") {
    const way = address ? `is a ${address.kind} link` : via ? "is reached over the air" : "has no connect";
    const subject = address && address.url !== name ? `${name} is at ${address.url}, which` : name;
    throw new FleetError(
      "unsupported",
      `${subject} ${way}, and this needs a USB cable. Plug it in and give its serial port.`,
    );
  }
  const path = address.target.toLowerCase() === "auto" ? await findPort(bench, nodeNumber) : address.target;
  if (PORT_NAME.test(path)) return path;
  throw new FleetError("usage", `${quote(path)} is not the name of a serial port, such as /dev/ttyUSB0 or COM3.`);
}

/** Holds a port for a helper program, once it is known to be there and free: esptool would talk over another client. */
export function withPort<T>(bench: Bench, path: string, holder: string, work: () => Promise<T>): Promise<T> {
  return bench.holds.during(path, holder, async () => {
    await (await openSerialPort(path)).close();
    return work();
  });
}

/** What USB knows of a port. Nothing for a UART of the computer's own. */
export async function usbPortAt(path: string): Promise<UsbPort | undefined> {
  return (await listUsbPorts()).find((port) => resolvePath(port.path) === resolvePath(path));
}

/** The port that is in the same socket now. A bootloader has other ids and another name, but the plug has not moved. */
export async function portInSocket({ location, path }: UsbPort): Promise<UsbPort | undefined> {
  const there = (await listUsbPorts()).filter((port) => (location ? port.location === location : port.path === path));
  return there.find((port) => port.path === path) ?? there[0];
}

async function findPort({ holds }: Bench, nodeNumber?: number): Promise<string> {
  const paths = (await listUsbPorts()).filter(mayBeRadio).map(({ path }) => path);
  const [first] = paths;
  if (first === undefined)
    throw new FleetError("unreachable", "No radio is plugged into USB. Check that the cable carries data.");
  if (nodeNumber === undefined) {
    if (paths.length === 1) return first;
    throw new FleetError("usage", `There are several radios on USB: ${paths.join(", ")}. Name a port.`);
  }
  const ask = async (path: string): Promise<number | undefined> => {
    holds.insistOnFree(path);
    return probeSerial(path);
  };
  const answers = await Promise.all(paths.map((path) => ask(path).catch(messageOf)));
  const found = paths[answers.indexOf(nodeNumber)];
  if (found !== undefined) return found;
  const others = answers.map((answer, index) =>
    typeof answer === "string"
      ? answer
      : `${paths[index]} ${answer === undefined ? "does not answer" : `is ${formatNodeId(answer)}`}.`,
  );
  throw new FleetError("unreachable", printable(`No radio on USB is ${formatNodeId(nodeNumber)}. ${others.join(" ")}`));
}
