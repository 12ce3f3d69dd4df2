// A radio calls itself SHORTNAME_abcd, or Meshtastic_abcd until it is named. The digits end its MAC address, and so its id.
import { numberIn } from "../wire.ts";

/** A radio on Bluetooth. Its name comes from the air: make it printable before showing it. */
export interface BleDevice {
  /** A MAC address; on macOS, which hides those, a UUID. */
  address: string;
  name?: string;
  /** In dBm. Absent for one that this computer is connected to, as that stops its advertising. */
  rssi?: number;
  paired?: boolean;
}

function digitsIn(name = ""): number | undefined {
  const [, digits] = /_([\da-f]{4})$/i.exec(name) ?? [];
  return digits === undefined ? undefined : Number.parseInt(digits, 16);
}

/** Whether the name fits this node. So does that of one radio in 65,536. */
export function isNamedAfter({ name }: BleDevice, nodeNumber: number): boolean {
  return digitsIn(name) === (nodeNumber & 0xffff);
}

/**
 * Whether `ble://TARGET` means this device. An apply can rename a radio, so the digits are enough if the target is a
 * factory name, or if the node's number is known and will be checked.
 */
export function isMeant(device: BleDevice, target: string, nodeNumber?: number): boolean {
  const asNumber = numberIn(target);
  if (asNumber !== undefined) return isNamedAfter(device, asNumber);
  const bare = (address: string): string => address.toLowerCase().replace(/[:-]/g, "");
  if (bare(device.address) === bare(target) || device.name?.toLowerCase() === target.toLowerCase()) return true;
  const mayBeRenamed = nodeNumber !== undefined || /^Meshtastic_/i.test(target);
  return mayBeRenamed && digitsIn(target) !== undefined && digitsIn(target) === digitsIn(device.name);
}
