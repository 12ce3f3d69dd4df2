import { TCP_PORT } from "../support/address.ts";
import { messageOf } from "../support/errors.ts";
import { printable } from "../support/text.ts";
import type { BleDevice } from "./ble/names.ts";
import type { MdnsRadio, MdnsSocket } from "./mdns.ts";
import { listUsbPorts, mayBeRadio, RADIO_VENDORS, type UsbPort } from "./serial/usb-ports.ts";

export const SCAN_LINKS = ["usb", "ble", "mdns"] as const;
export type ScanLink = (typeof SCAN_LINKS)[number];

/** A radio, or on USB what may be one. `name` and `detail` are safe to print; `usb`, `ble` and `mdns` are as they came. */
export interface Sighting {
  link: ScanLink;
  /** For `connect`. */
  url: string;
  name?: string;
  nodeNumber?: number;
  detail?: string;
  /** In dBm. */
  rssi?: number;
  usb?: UsbPort;
  ble?: BleDevice;
  mdns?: MdnsRadio;
}

export interface Scan {
  found: Sighting[];
  /** The links that could not be searched, with what to do. */
  problems: { link: ScanLink; message: string }[];
}

export interface ScanOptions {
  links?: readonly ScanLink[];
  /** How long to listen on Bluetooth and the network. */
  timeoutMs?: number;
  /** Open each USB port and ask for its node number. That restarts some devices that are not radios. */
  identify?: boolean;
  mdnsSockets?: MdnsSocket[];
}

export const SCAN_MS = 4000;

const SEARCHES: Record<ScanLink, (options: ScanOptions & { timeoutMs: number }) => Promise<Sighting[]>> = {
  async usb({ identify }) {
    const sightings = (await listUsbPorts()).filter(mayBeRadio).map(sightUsb);
    return identify ? Promise.all(sightings.map(askNumber)) : sightings;
  },
  ble: async ({ timeoutMs }) => (await (await import("./ble/search.ts")).scanBle(timeoutMs)).map(sightBle),
  mdns: async ({ timeoutMs, mdnsSockets }) =>
    (await (await import("./mdns.ts")).scanMdns(timeoutMs, mdnsSockets)).map(sightMdns),
};

/** Looks for radios on all these links at once. One that fails is a problem in the result, and stops no other. */
export async function scan({ links = SCAN_LINKS, timeoutMs = SCAN_MS, ...options }: ScanOptions = {}): Promise<Scan> {
  const search = (link: ScanLink): Promise<Scan> =>
    SEARCHES[link]({ ...options, timeoutMs }).then(
      (found) => ({ found, problems: [] }),
      (error) => ({ found: [], problems: [{ link, message: printable(messageOf(error)) }] }),
    );
  const scans = await Promise.all(SCAN_LINKS.filter((link) => links.includes(link)).map(search));
  return { found: scans.flatMap(({ found }) => found), problems: scans.flatMap(({ problems }) => problems) };
}

function joined(...parts: (string | false | undefined)[]): string | undefined {
  return printable(parts.filter(Boolean).join(", ")) || undefined;
}

function sightUsb(usb: UsbPort): Sighting {
  const { path, product, vendorId, productId, serialNumber } = usb;
  const detail = joined(`${vendorId}:${productId}`, serialNumber && `serial ${serialNumber}`);
  return { link: "usb", url: `serial://${path}`, name: joined(product ?? RADIO_VENDORS[vendorId]), detail, usb };
}

async function askNumber(sighting: Sighting): Promise<Sighting> {
  const { probeSerial } = await import("./serial/serial-link.ts");
  try {
    const nodeNumber = await probeSerial(sighting.usb?.path ?? "");
    return { ...sighting, nodeNumber, detail: joined(sighting.detail, nodeNumber === undefined && "no answer") };
  } catch (error) {
    return { ...sighting, detail: joined(`${sighting.detail}. ${messageOf(error)}`) };
  }
}

function sightBle(ble: BleDevice): Sighting {
  const { address, name, rssi, paired } = ble;
  const detail = joined(rssi ? `${rssi} dBm` : "connected to this computer", paired === false && "not paired");
  return { link: "ble", url: `ble://${address}`, name: joined(name), detail, rssi, ble };
}

function sightMdns(mdns: MdnsRadio): Sighting {
  const { address, port, nodeNumber, shortName, board } = mdns;
  const url = `tcp://${address}${port === TCP_PORT ? "" : `:${port}`}`;
  return { link: "mdns", url, name: joined(shortName), nodeNumber, detail: joined(board), mdns };
}
