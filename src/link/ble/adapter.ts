/*
 * noble is put together here from its parts. Its entry point would set up the HCI binding, which needs root and cannot
 * load in Bun, and finds its addons by a computed path, which a compiled executable does not have. This leans on the
 * inside of the pinned version; the tests against the stand-in BlueZ hold it.
 */
import { EventEmitter } from "node:events";
import type { Noble, Peripheral } from "@stoprocent/noble";
import { systemClock, within } from "../../support/clock.ts";
import { FleetError, messageOf } from "../../support/errors.ts";
import { startBlueZ } from "./bluez.ts";

export interface Adapter {
  noble: Noble;
  /** What BlueZ knows of a device. Other systems do not tell. */
  statusOf(peripheral: Peripheral): { Paired?: boolean; Connected?: boolean };
  /** Reports again the devices with this service that the system has heard. */
  recall(service: string): Promise<void>;
  close(): void;
}

const START_MS = 5000;
const ANSWERS = ["read", "write", "notify"];

const STATES: Record<string, string> = {
  poweredOff: "it is switched off. Switch it on; on Linux, run: rfkill unblock bluetooth; bluetoothctl power on",
  unauthorized: "this terminal may not use it. Allow that in the system's privacy settings",
  resetting: "the system's service is restarting. Try again",
  unsupported: "this computer has no adapter",
};

/** The addons of macOS and Windows are started once and kept. */
let native: Adapter | undefined;

/** The Bluetooth adapter, switched on, or the error `unreachable` with what to do. */
export async function openAdapter(): Promise<Adapter> {
  const failure = Promise.withResolvers<string>();
  let adapter: Adapter;
  try {
    adapter = process.platform === "linux" ? startBlueZ(nobleOn, failure.resolve) : startNative();
  } catch (error) {
    throw new FleetError("unsupported", `The Bluetooth driver did not load: ${messageOf(error)}. Use another link.`);
  }
  const { noble } = adapter;
  const look = (): void => {
    if (noble.state !== "unknown")
      failure.resolve(noble.state === "poweredOn" ? "" : (STATES[noble.state] ?? noble.state));
  };
  noble.on("stateChange", look);
  look();
  const cause = (await within(systemClock, START_MS, failure.promise)) ?? "the system's service does not answer";
  noble.removeListener("stateChange", look);
  if (!cause) return adapter;
  adapter.close();
  throw new FleetError("unreachable", `Cannot use Bluetooth: ${cause}.`);
}

function nobleOn(bindings: EventEmitter): Noble {
  const noble: Noble & { _characteristics: Record<string, Record<string, object> | undefined> } =
    new (require("@stoprocent/noble/lib/noble.js"))(bindings);
  // They would be printed, in the middle of a table or of JSON.
  noble.removeAllListeners("warning");
  // An answer that comes after the adapter has gone would make noble throw where nobody can catch it.
  const emit = bindings.emit.bind(bindings);
  bindings.emit = (event: string, ...values: string[]) => {
    const [device = "", service = ""] = values;
    return ANSWERS.includes(event) && !noble._characteristics[device]?.[service] ? false : emit(event, ...values);
  };
  return noble;
}

function startNative(): Adapter {
  const nothing = async (): Promise<void> => undefined;
  native ??= { noble: nobleOn(nativeBindings()), statusOf: () => ({}), recall: nothing, close: nothing };
  return native;
}

function nativeBindings(): EventEmitter {
  let Bindings: new (options: object) => EventEmitter;
  if (process.platform === "darwin")
    Bindings = require("@stoprocent/noble/prebuilds/darwin-x64+arm64/node.napi.node").NobleMac;
  else if (process.platform === "win32" && process.arch === "x64")
    Bindings = require("@stoprocent/noble/prebuilds/win32-x64/node.napi.node").NobleWinrt;
  else throw new Error(`there is none for ${process.platform} on ${process.arch}`);
  Object.setPrototypeOf(Bindings.prototype, EventEmitter.prototype);
  return new Bindings({});
}
