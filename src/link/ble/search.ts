import type { Peripheral } from "@stoprocent/noble";
import { systemClock, within } from "../../support/clock.ts";
import { FleetError } from "../../support/errors.ts";
import { type Adapter, openAdapter } from "./adapter.ts";
import type { BleDevice } from "./names.ts";

export const SERVICE = "6ba1b21815a8461f9fa85dcae273eafd";
const SWITCH_MS = 5000;
const RECALL_MS = 1000;
const NO_SIGNAL = -200;

export interface Heard {
  device: BleDevice;
  peripheral: Peripheral;
}

/** Listens for radios for `ms`, or until one is `wanted`. Gives all that it heard, the strongest first. */
export async function listen(adapter: Adapter, ms: number, wanted?: (device: BleDevice) => boolean): Promise<Heard[]> {
  const { noble } = adapter;
  const heard = new Map<string, Heard>();
  const found = Promise.withResolvers<true>();
  const onDiscover = (peripheral: Peripheral): void => {
    const { id, address, advertisement, rssi } = peripheral;
    const { Paired: paired, Connected: isHeld } = adapter.statusOf(peripheral);
    // BlueZ also lists the devices that it only remembers. They have no signal.
    if (!advertisement.serviceUuids?.includes(SERVICE) || (!rssi && !isHeld)) return;
    const name = advertisement.localName || undefined;
    const device = {
      address: address?.includes(":") ? address.toUpperCase() : id,
      name,
      rssi: rssi || undefined,
      paired,
    };
    heard.set(id, { device, peripheral });
    if (wanted?.(device)) found.resolve(true);
  };
  noble.on("discover", onDiscover);
  try {
    // With duplicates, as the name comes in a later packet than the service.
    const started = noble.startScanningAsync([SERVICE], true).then(
      () => true,
      () => false,
    );
    if (!(await within(systemClock, SWITCH_MS, started)))
      throw new FleetError("unreachable", "Cannot use Bluetooth: the adapter does not scan. Switch it off and on.");
    // A Raspberry Pi reports a radio once in a scan, and noble misses what comes before it has subscribed to that device.
    for (let left = ms; left > 0; left -= RECALL_MS) {
      if (await within(systemClock, Math.min(left, RECALL_MS), found.promise)) break;
      await within(systemClock, SWITCH_MS, adapter.recall(SERVICE));
    }
  } finally {
    noble.removeListener("discover", onDiscover);
    await within(systemClock, SWITCH_MS, noble.stopScanningAsync());
  }
  return [...heard.values()].sort((a, b) => (b.device.rssi ?? NO_SIGNAL) - (a.device.rssi ?? NO_SIGNAL));
}

/** The radios in range, the strongest first, and those that this computer is connected to. */
export async function scanBle(ms: number): Promise<BleDevice[]> {
  const adapter = await openAdapter();
  try {
    return (await listen(adapter, ms)).map(({ device }) => device);
  } finally {
    adapter.close();
  }
}
