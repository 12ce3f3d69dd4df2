/*
 * noble is put together here from its parts. Its entry point would set up the HCI binding, which needs root and cannot
 * load in Bun, and finds its addons by a computed path, which a compiled executable does not have. This leans on the
 * inside of the pinned version; the tests against the stand-in BlueZ hold it.
 */
import { EventEmitter } from "node:events";
import type { Noble, Peripheral } from "@stoprocent/noble";
import type { MessageBus } from "dbus-next";
import { systemClock, within } from "../../support/clock.ts";
import { FleetError, messageOf, systemCodeOf } from "../../support/errors.ts";

export interface Adapter {
  noble: Noble;
  /** What BlueZ knows of a device. Other systems do not tell. */
  statusOf(peripheral: Peripheral): { Paired?: boolean; Connected?: boolean };
  close(): void;
}

interface DbusBindings extends EventEmitter {
  _dbus: unknown;
  _bus: MessageBus & { _connection?: { stream: EventEmitter } };
  _adapterPath: string;
  _objects: Map<string, Record<string, object | undefined>>;
  _init(): Promise<void>;
  start(): void;
}

const START_MS = 5000;
const SYSTEM_BUS = "unix:path=/var/run/dbus/system_bus_socket";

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
    if (process.platform === "linux") adapter = startBlueZ((error) => failure.resolve(explainBlueZ(error)));
    else adapter = native ??= { noble: nobleOn(nativeBindings()), statusOf: () => ({}), close: () => undefined };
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
  const noble: Noble = new (require("@stoprocent/noble/lib/noble.js"))(bindings);
  // They would be printed, in the middle of a table or of JSON.
  noble.removeAllListeners("warning");
  return noble;
}

/** A new connection to BlueZ each time: noble's picture of a device goes stale once it has been connected. */
function startBlueZ(onError: (error: unknown) => void): Adapter {
  const dbus: typeof import("dbus-next") = require("dbus-next");
  const bindings: DbusBindings = new (require("@stoprocent/noble/lib/dbus/bindings.js"))();
  // With `path=`, dbus-next would first try an addon that Bun cannot load.
  const busAddress = (process.env.DBUS_SYSTEM_BUS_ADDRESS || SYSTEM_BUS).replaceAll("unix:path=", "unix:socket=");
  // noble's own start leaves the bus's errors unhandled, and hides why it failed.
  bindings._dbus = dbus;
  bindings._bus = dbus.sessionBus({ busAddress }).on("error", onError);
  bindings.start = () => void bindings._init().catch(onError);
  const noble = nobleOn(bindings);
  // Calls on a bus that has gone are never answered. This makes noble fail them.
  bindings._bus._connection?.stream.once("close", () => bindings.emit("stateChange", "resetting"));
  const pathOf = (address: string): string => `${bindings._adapterPath}/dev_${address.replaceAll(":", "_")}`;
  return {
    noble,
    statusOf: ({ address }) => bindings._objects.get(pathOf(address))?.["org.bluez.Device1"] ?? {},
    close: () => noble.stop(),
  };
}

function explainBlueZ(error: unknown): string {
  const text = `${(error as { type?: string }).type} ${systemCodeOf(error)} ${messageOf(error)}`;
  if (/No BlueZ adapter/.test(text)) return "this computer has no adapter";
  if (/AccessDenied|EACCES/.test(text))
    return 'permission denied. Run "sudo usermod -aG bluetooth $USER", then log out and in again';
  if (/ENOENT|ECONNREFUSED/.test(text))
    return "there is no system D-Bus. Install and start BlueZ; in a container, mount /run/dbus";
  if (/ServiceUnknown|NameHasNoOwner|NoSuchUnit|Spawn/.test(text))
    return 'BlueZ is not running. Install it, and run "sudo systemctl start bluetooth"';
  return messageOf(error);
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
