// noble's D-Bus binding, mended where it does not hold up against BlueZ. This leans on the inside of the pinned version.
import type { EventEmitter } from "node:events";
import type { Noble } from "@stoprocent/noble";
import type { MessageBus, ProxyObject, Variant } from "dbus-next";
import { messageOf, systemCodeOf } from "../../support/errors.ts";
import type { Adapter } from "./adapter.ts";

type Interfaces<Value> = Record<string, Record<string, Value | undefined> | undefined>;

interface Bindings extends EventEmitter {
  _dbus: unknown;
  _bus: MessageBus & { _connection?: { stream: EventEmitter } };
  _adapterPath: string;
  _objects: Map<string, Interfaces<unknown>>;
  _objectManager: { GetManagedObjects(): Promise<Record<string, Interfaces<Variant<string[]>>>> };
  _init(): Promise<void>;
  _pickAdapterPath(): string | undefined;
  _onInterfacesAdded(path: string, interfaces: Interfaces<Variant>): void;
  _disconnect(id: string): Promise<void>;
  _onDeviceDisconnected(id: string, reason: string): void;
  start(): void;
}

const SYSTEM_BUS = "unix:path=/var/run/dbus/system_bus_socket";
const ADAPTER = "org.bluez.Adapter1";
const CHARACTERISTIC = "org.bluez.GattCharacteristic1";
const DEVICE = "org.bluez.Device1";

/** A new connection to BlueZ each time: noble's picture of a device goes stale once it has been connected. */
export function startBlueZ(nobleOn: (bindings: EventEmitter) => Noble, onFailure: (cause: string) => void): Adapter {
  const dbus: typeof import("dbus-next") = require("dbus-next");
  const bindings: Bindings = new (require("@stoprocent/noble/lib/dbus/bindings.js"))();
  const onError = (error: unknown): void => onFailure(explain(error));
  // With `path=`, dbus-next would first try an addon that Bun cannot load.
  const busAddress = (process.env.DBUS_SYSTEM_BUS_ADDRESS || SYSTEM_BUS).replaceAll("unix:path=", "unix:socket=");
  // noble's own start leaves the bus's errors unhandled, and hides why it failed.
  bindings._dbus = dbus;
  bindings._bus = dbus.sessionBus({ busAddress }).on("error", onError);
  bindings.start = () => void bindings._init().catch(onError);
  // noble takes the first adapter, which on a Raspberry Pi with a dongle may be the one that is switched off.
  bindings._pickAdapterPath = () => {
    const adapters = [...bindings._objects].filter(([, interfaces]) => interfaces[ADAPTER]);
    return (adapters.find(([, interfaces]) => interfaces[ADAPTER]?.Powered) ?? adapters[0])?.[0];
  };
  // noble waits for a signal, which a BlueZ that has stopped does not send.
  const disconnect = bindings._disconnect.bind(bindings);
  bindings._disconnect = (id) => disconnect(id).then(() => bindings._onDeviceDisconnected(id, "local"));
  rememberCharacteristics(bindings._bus);
  const noble = nobleOn(bindings);
  // Calls on a bus that has gone are never answered. This makes noble fail them.
  bindings._bus._connection?.stream.once("close", () => bindings.emit("stateChange", "resetting"));
  const pathOf = (address: string): string => `${bindings._adapterPath}/dev_${address.replaceAll(":", "_")}`;
  return {
    noble,
    statusOf: ({ address }) => bindings._objects.get(pathOf(address))?.[DEVICE] ?? {},
    async recall(service) {
      const objects = await bindings._objectManager.GetManagedObjects().catch(() => ({}));
      for (const [path, interfaces] of Object.entries<Interfaces<Variant<string[]>>>(objects)) {
        const hasService = interfaces[DEVICE]?.UUIDs?.value.some((uuid) => uuid.replaceAll("-", "") === service);
        if (hasService) bindings._onInterfacesAdded(path, interfaces);
      }
    },
    close: () => noble.stop(),
  };
}

/** noble has BlueZ describe a characteristic in XML before every read and write, which costs more than the read. */
function rememberCharacteristics(bus: MessageBus): void {
  const describe = bus.getProxyObject.bind(bus);
  const known = new Map<string, ProxyObject>();
  bus.getProxyObject = async (name, path) => {
    const proxy = known.get(path) ?? (await describe(name, path));
    if (proxy.interfaces[CHARACTERISTIC]) known.set(path, proxy);
    return proxy;
  };
}

function explain(error: unknown): string {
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
