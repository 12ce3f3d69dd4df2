/*
 * A board with native USB leaves the bus when it restarts and may come back under another name, even under the name
 * that its neighbour had. So after the first time a port is never trusted by its name. It is known again by its USB
 * serial number, else by the socket that it is plugged into, else by asking the radios for their node numbers.
 */
import pLimit from "p-limit";
import { systemClock } from "../../support/clock.ts";
import { FleetError, messageOf } from "../../support/errors.ts";
import type { Dial, DialOptions } from "../link.ts";
import { idOf } from "../wire.ts";
import { openSerial, probeSerial } from "./serial-link.ts";
import { findUsbPort, listUsbPorts, mayBeRadio, type UsbPort } from "./usb-ports.ts";

/** One node's search must not hold the port that another is opening. */
const inTurn = pLimit(1);
/** Who answered on which port, so that each node of a boxful does not ask every radio again. */
const answers = new Map<string, { nodeNumber: number; at: number }>();
const ANSWER_LIFE_MS = 30_000;
/** Every CP2102 is `0001`. */
const SHORTEST_SERIAL_NUMBER = 6;

/** `target` is a path or `auto`. */
export function dialSerial(target: string, options: DialOptions): Dial {
  let { nodeNumber } = options;
  let last: UsbPort | undefined;
  const onNodeNumber = (heard: number): void => {
    if (options.nodeNumber === undefined) nodeNumber = heard;
  };

  return () =>
    inTurn(async () => {
      const ports = await listUsbPorts();
      const port = await (last ? findAgain(last, ports, nodeNumber) : findFirst(target, ports, nodeNumber));
      const link = await openSerial(port?.path ?? target, { ...options, onNodeNumber });
      if (port) last = hasOwnSerialNumber(port, ports) ? port : { ...port, serialNumber: undefined };
      return link;
    });
}

/** Gives nothing for a path that is not on USB. */
async function findFirst(target: string, ports: UsbPort[], nodeNumber?: number): Promise<UsbPort | undefined> {
  if (target.toLowerCase() === "auto") return findAny(ports.filter(mayBeRadio), nodeNumber);
  return findUsbPort(ports, target);
}

function hasOwnSerialNumber({ serialNumber = "" }: UsbPort, ports: UsbPort[]): boolean {
  const sharers = ports.filter((port) => port.serialNumber === serialNumber);
  return serialNumber.length >= SHORTEST_SERIAL_NUMBER && sharers.length === 1;
}

async function findAgain(last: UsbPort, ports: UsbPort[], nodeNumber: number | undefined): Promise<UsbPort> {
  const bySerialNumber = ports.filter((port) => last.serialNumber && port.serialNumber === last.serialNumber);
  const bySocket = ports.filter((port) => port.location === last.location);
  // A chip with two ports has both in one socket.
  const samePath = bySocket.find(({ path }) => path === last.path);
  const known = bySerialNumber[0] ?? samePath ?? (last.location ? bySocket[0] : undefined);
  if (known) return known;
  const alike = ports.filter((port) => port.vendorId === last.vendorId && port.productId === last.productId);
  const found = last.serialNumber || nodeNumber === undefined ? undefined : (await ask(alike, nodeNumber)).port;
  if (found) return found;
  throw new FleetError("unreachable", `The radio that was at ${last.path} has left USB. Check its cable and power.`);
}

async function findAny(ports: UsbPort[], nodeNumber: number | undefined): Promise<UsbPort> {
  const [first] = ports;
  if (!first) {
    const advice = "Check that the cable carries data and the radio is on, or name the port: serial:///dev/ttyUSB0.";
    throw new FleetError("unreachable", `No radio is plugged into USB. ${advice}`);
  }
  if (nodeNumber === undefined) {
    if (ports.length === 1) return first;
    const urls = ports.map(({ path }) => `serial://${path}`).join(", ");
    throw new FleetError("unreachable", `serial://auto could be any of ${urls}. Name one, or give the node an id.`);
  }
  const { port, others } = await ask(ports, nodeNumber);
  if (port) return port;
  throw new FleetError("unreachable", [`No radio on USB is ${idOf(nodeNumber)}.`, ...others].join(" "));
}

/** The port that has this radio, and what became of asking the others. */
async function ask(ports: UsbPort[], wanted: number): Promise<{ port?: UsbPort; others: string[] }> {
  const keyOf = (port: UsbPort): string => [port.path, port.location, port.serialNumber].join();
  const recall = (port: UsbPort): number | undefined => {
    const answer = answers.get(keyOf(port));
    return answer && systemClock.now() - answer.at < ANSWER_LIFE_MS ? answer.nodeNumber : undefined;
  };
  const describe = async (port: UsbPort): Promise<string> => {
    const nodeNumber = recall(port) ?? (await probeSerial(port.path));
    if (nodeNumber === undefined) return `${port.path} does not answer.`;
    if (recall(port) === undefined) answers.set(keyOf(port), { nodeNumber, at: systemClock.now() });
    return `${port.path} is ${idOf(nodeNumber)}.`;
  };
  const find = (): UsbPort | undefined => ports.find((port) => recall(port) === wanted);
  const others = find() ? [] : await Promise.all(ports.map((port) => describe(port).catch(messageOf)));
  return { port: find(), others };
}
