/*
 * A flash can stop anywhere: with the board erased, in its bootloader, or running with a new key. The radio then no
 * longer tells what it was. So that is written here first, and removed only once the radio has it back.
 */
import { readHistory } from "../../apply/history.ts";
import { parseStateFile } from "../../apply/journal.ts";
import { decodeValues } from "../../apply/snapshot.ts";
import { fileNameOf, type State } from "../../apply/state.ts";
import { fieldOf } from "../../firmware/fields.ts";
import type { Live } from "../../firmware/live.ts";
import { formatNodeId } from "../../firmware/node-id.ts";
import { PRIVATE_KEY } from "../../firmware/paths.ts";
import { sameValue } from "../../firmware/values.ts";
import type { UsbPort } from "../../link/serial/usb-ports.ts";
import { formatJson } from "../../support/text.ts";
import type { Hardware } from "../image/fit.ts";

const RECORD_VERSION = 1;
export const REGION = "config.lora.region";

/** A radio before its flash. It holds the radio's secrets. */
export interface FlashRecord {
  id: string;
  /** In hexadecimal. Empty when the radio gave none. */
  mac: string;
  firmware: string;
  hardware: Hardware;
  usb?: UsbPort;
  snapshot: number;
  /** As `encodeValues` has them. They are here too, as further tries push old snapshots out. */
  values: Record<string, unknown>;
}

const pathOf = (node: string): string => `flashes/${fileNameOf(node)}.json`;

/** The record of a flash that was not seen to its end. */
export function readRecord(state: State, node: string): FlashRecord | undefined {
  const text = state.read(pathOf(node));
  return text === undefined ? undefined : parseStateFile<FlashRecord>(text, pathOf(node), RECORD_VERSION);
}

/** Whether the node has been applied since. That makes the record's settings old, but gives no undeclared key back. */
export function isOvertaken(state: State, node: string, { snapshot }: FlashRecord): boolean {
  return readHistory(state).some(
    (entry) => entry.node === node && entry.outcome === "applied" && Number(entry.snapshot) > snapshot,
  );
}

export function writeRecord(state: State, node: string, record: FlashRecord): void {
  state.write(pathOf(node), formatJson({ ...record, version: RECORD_VERSION }));
}

export function clearRecord(state: State, node: string): void {
  state.remove(pathOf(node));
}

export function macOf({ settings }: Live): string {
  const { macaddr } = settings.owner;
  return macaddr.some((byte) => byte !== 0) ? Buffer.from(macaddr).toString("hex") : "";
}

/** By the MAC address, as from 2.8 a radio that has lost its key has another number. */
export function isSameBoard(record: FlashRecord, live: Live): boolean {
  return formatNodeId(live.build.nodeNumber) === record.id || (record.mac !== "" && record.mac === macOf(live));
}

/** Whether the radio no longer has the key or the region that it had. */
export function hasLost(record: FlashRecord, { settings }: Live, paths = [PRIVATE_KEY, REGION]): boolean {
  const values = decodeValues(record.values);
  return paths.some((path) => values.has(path) && !sameValue(values.get(path), fieldOf(path).read(settings)));
}

/** Whether this is the record's radio, and has yet to get its settings back. */
export function isOwed(record: FlashRecord, live: Live): boolean {
  return isSameBoard(record, live) && hasLost(record, live);
}
