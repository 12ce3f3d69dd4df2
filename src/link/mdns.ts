import type { EventEmitter } from "node:events";
import { networkInterfaces } from "node:os";
import { Bonjour, type Service } from "bonjour-service";
import { sleep, systemClock } from "../support/clock.ts";
import { FleetError, messageOf, systemCodeOf } from "../support/errors.ts";
import { numberIn } from "./wire.ts";

/** A radio that announces itself. Its texts come from the network: make them printable before showing them. */
export interface MdnsRadio {
  /** Its IPv4 address. Its host name is no use: every radio's is `Meshtastic.local`. */
  address: string;
  port: number;
  /** Older firmware leaves these out. */
  nodeNumber?: number;
  shortName?: string;
  board?: string;
}

/** The options of one `multicast-dns` socket. */
export type MdnsSocket = Record<string, string | number | boolean>;

/** WiFi loses multicast readily. */
const QUERIES = 3;
const MAX_RADIOS = 1000;

/** One for each network: the system would ask only on that of its default route, and a field network may have none. */
function socketsOfThisComputer(): MdnsSocket[] {
  return Object.values(networkInterfaces()).flatMap((addresses) => {
    const own = addresses?.find(({ family, internal }) => family === "IPv4" && !internal);
    return own ? { interface: own.address, bind: "0.0.0.0" } : [];
  });
}

/** Asks the local networks for radios, for `ms`. */
export async function scanMdns(ms: number, sockets = socketsOfThisComputer()): Promise<MdnsRadio[]> {
  if (sockets.length === 0)
    throw new FleetError("unreachable", "Cannot ask for radios: this computer is on no network.");
  const radios = new Map<string, MdnsRadio>();
  const note = (service: Service): void => {
    const radio = radioOf(service);
    if (radio && radios.size < MAX_RADIOS) radios.set(`${radio.address}:${radio.port}`, radio);
  };
  const failures = (await Promise.all(sockets.map((socket) => browse(socket, ms, note)))).filter(Boolean);
  if (failures.length === sockets.length) {
    const cause =
      systemCodeOf(failures[0]) === "EADDRINUSE" ? "another program holds the mDNS port" : messageOf(failures[0]);
    throw new FleetError("unreachable", `Cannot ask for radios: ${cause}. Look in the router's list of devices.`);
  }
  return [...radios.values()].sort((a, b) => a.address.localeCompare(b.address, "en", { numeric: true }));
}

/** Gives the socket's error, if it had one. */
async function browse(socket: MdnsSocket, ms: number, note: (service: Service) => void): Promise<unknown> {
  let failure: unknown;
  const fail = (error: unknown): void => {
    failure ??= error;
  };
  const bonjour = new Bonjour(socket, fail);
  const { mdns } = (bonjour as unknown as { server: { mdns: EventEmitter } }).server;
  // The library leaves this unhandled.
  mdns.on("error", fail);
  const browser = bonjour.find({ type: "meshtastic" }, note);
  // Radios that share a name look like one that has changed. Forgetting each at once keeps them apart.
  browser.on("up", () => browser.services.pop());
  for (let query = 1; query <= QUERIES && !failure; query++) {
    await sleep(systemClock, ms / QUERIES);
    if (query < QUERIES) browser.update();
  }
  browser.stop();
  bonjour.destroy();
  return failure;
}

function radioOf({ addresses = [], referer, port, txt }: Service): MdnsRadio | undefined {
  const named = addresses.filter((address) => !address.includes(":"));
  const address = referer && (named.length === 0 || named.includes(referer.address)) ? referer.address : named[0];
  const text = (key: string): string | undefined => (typeof txt?.[key] === "string" && txt[key]) || undefined;
  if (!address || !port) return undefined;
  return {
    address,
    port,
    nodeNumber: numberIn(text("id") ?? ""),
    shortName: text("shortname"),
    board: text("pio_env"),
  };
}
