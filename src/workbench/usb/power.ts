import type { Context } from "../../apply/context.ts";
import { parseStateFile } from "../../apply/journal.ts";
import { fileNameOf } from "../../apply/state.ts";
import { listUsbPorts, type UsbPort } from "../../link/serial/usb-ports.ts";
import type { NodeSpec } from "../../manifest/fleet.ts";
import { FleetError, hasCode } from "../../support/errors.ts";
import { formatJson, printable } from "../../support/text.ts";
import type { Bench } from "../bench.ts";
import { lockNode } from "../lock.ts";
import { type Hub, listHubs, type PowerAction, type Socket, switchPort } from "../vendor/uhubctl.ts";
import { waitFor } from "../wait.ts";
import { portInSocket, portOf, usbPortAt } from "./ports.ts";

const RECORD_VERSION = 1;
const RETURN_MS = 15_000;

/** Where a node is plugged in. It is kept in the state folder, as a node without power cannot be found. */
interface Place extends Socket {
  usb?: UsbPort;
}

export interface Switched extends Socket {
  action: PowerAction;
  /** The serial port that came back with the power, if one was expected. */
  serialPort: string | null;
}

export interface PowerOptions {
  /** The hub's port, for a node that only takes its power from it. */
  socket?: Socket;
  delaySeconds?: number;
}

/** Switches the USB power of a node's port. */
export async function powerNode(
  bench: Bench,
  { state }: Context,
  node: NodeSpec,
  action: PowerAction,
  { socket, delaySeconds }: PowerOptions = {},
): Promise<Switched> {
  const file = `power/${fileNameOf(node.name)}.json`;
  const release = lockNode(state, node.name);
  try {
    const text = state.read(file);
    const last = text === undefined ? undefined : parseStateFile<Place>(text, file, RECORD_VERSION);
    const { location, port, usb }: Place = socket ?? (await locate(bench, node, last));
    const remember = (): void => state.write(file, formatJson({ version: RECORD_VERSION, location, port, usb }));
    // One that was found is noted before it is lost. One that was typed may be wrong.
    if (!socket) remember();
    await switchSocket(bench, { location, port }, action, delaySeconds);
    if (socket) remember();
    const back = usb && action !== "off" ? await waitFor(bench.clock, RETURN_MS, () => portInSocket(usb)) : null;
    if (back === undefined)
      throw new FleetError("not-verified", `The power is on, but the serial port of ${node.name} has not come back.`);
    return { action, location, port, serialPort: back?.path ?? null };
  } finally {
    release();
  }
}

/** Switches a hub's port, unless a board on it is in use here: it may be half flashed. */
export async function switchSocket(
  bench: Bench,
  socket: Socket,
  action: PowerAction,
  delaySeconds?: number,
): Promise<void> {
  const location = usbLocationOf(socket);
  // A hub on that port takes its own boards down with it.
  const affected = (await listUsbPorts()).filter((port) => `${port.location}.`.startsWith(`${location}.`));
  if (action !== "on") for (const { path } of affected) bench.holds.insistOnFree(path);
  await switchPort(bench, socket, action, delaySeconds);
}

async function locate(bench: Bench, node: NodeSpec, last?: Place): Promise<Place> {
  let failure: FleetError;
  // Among several radios, a node is found by asking each, and an agent's would not answer.
  const giveBack =
    node.address?.url.toLowerCase() === "serial://auto" ? await bench.borrow?.(node.address.url) : undefined;
  try {
    const path = await portOf(bench, node);
    const usb = await usbPortAt(path);
    // While the node is off, its name may have gone to another board.
    const isNameReused = usb && last?.usb && usb.location !== last.usb.location && (await isOff(bench, last));
    if (usb && !isNameReused) return { ...socketOf(usb, await listHubs(bench)), usb };
    failure = new FleetError("unreachable", `There is no USB port ${printable(path)}. Name the hub and its port.`);
  } catch (error) {
    const isByHand = last && !last.usb && node.address?.kind !== "serial";
    if (!hasCode(error, "unreachable") && !isByHand) throw error;
    failure = error as FleetError;
  } finally {
    giveBack?.();
  }
  if (!last) throw failure;
  const there = last.usb && (await portInSocket(last.usb));
  const identity = (port?: UsbPort): string => [port?.vendorId, port?.serialNumber].join();
  if (there && identity(there) !== identity(last.usb)) throw failure;
  return last;
}

async function isOff(bench: Bench, { location, port }: Socket): Promise<boolean> {
  const hub = (await listHubs(bench)).find((each) => each.location === location);
  return hub?.ports.find((each) => each.port === port)?.isPowered === false;
}

/** By its position, which Linux tells in uhubctl's terms, or else by a serial number that only one device has. */
function socketOf({ path, location, vendorId, productId, serialNumber }: UsbPort, hubs: Hub[]): Socket {
  const sockets = hubs.flatMap((hub) =>
    hub.ports.map(({ port, device }) => ({ location: hub.location, port, device })),
  );
  const isLinux = /^\d+-[\d.]+$/.test(location ?? "");
  const matches = sockets.filter((socket) =>
    isLinux
      ? usbLocationOf(socket) === location
      : serialNumber &&
        socket.device?.startsWith(`${vendorId}:${productId}`) &&
        socket.device.endsWith(` ${serialNumber}`),
  );
  if (matches[0] && matches.length === 1) return { location: matches[0].location, port: matches[0].port };
  const known =
    hubs.length > 0 ? `Those that can are at ${hubs.map((hub) => hub.location).join(", ")}.` : "None here can.";
  throw new FleetError("unsupported", `${printable(path)} is not on a hub that can switch its ports. ${known}`);
}

/** Port 2 of hub `1-1.3` is `1-1.3.2`, and of the root hub `1` it is `1-2`. */
function usbLocationOf({ location, port }: Socket): string {
  return `${location}${location.includes("-") ? "." : "-"}${port}`;
}
