// A stand-in BlueZ with virtual radios in range, after BlueZ's D-Bus documentation and the firmware's Bluetooth code.
import { onTestFinished } from "bun:test";
import dbus from "dbus-next";
import { mailboxOf } from "../../src/sim/faces/mailbox.ts";
import { privateBus, serveObjects } from "./dbus-service.ts";
import { newRadio } from "./usb-bus.ts";

const ADAPTER = "/org/bluez/hci0";
const SERVICE = "6ba1b218-15a8-461f-9fa8-5dcae273eafd";
const NO_PIN = 2;
const ADVERTISING_MS = 8;

function fail(name, text) {
  throw new dbus.DBusError(`org.bluez.Error.${name}`, text);
}

/** Needs dbus-daemon. `stats.mostConnections` is how many radios were ever connected at once. */
export async function standInBlueZ({ powered = true, hasAdapter = true, hasIdleAdapter = false } = {}) {
  const { env, daemon } = await privateBus();
  const service = await serveObjects("org.bluez", env);
  const devices = [];
  const stats = { mostConnections: 0 };
  const discover = (Discovering) => ({
    run() {
      adapter.set({ Discovering });
      for (const device of devices) device.forgetSignal();
    },
  });
  const methods = {
    SetDiscoveryFilter: { takes: ["a{sv}"], run: () => undefined },
    StartDiscovery: discover(true),
    StopDiscovery: discover(false),
  };
  const properties = { Address: "00:1A:7D:DA:71:13", Powered: powered, Discovering: false };
  if (hasIdleAdapter) service.add("/org/bluez/hci1", "org.bluez.Adapter1", { ...properties, Powered: false }, methods);
  const adapter = hasAdapter && service.add(ADAPTER, "org.bluez.Adapter1", properties, methods);
  const timer = setInterval(() => {
    for (const device of devices) device.advertise(properties.Discovering);
  }, ADVERTISING_MS);
  onTestFinished(() => clearInterval(timer));
  const onConnect = () => {
    stats.mostConnections = Math.max(stats.mostConnections, devices.filter((one) => one.isConnected()).length);
  };

  function add(options) {
    const device = deviceOn(service, onConnect, options);
    devices.push(device);
    return { ...device, env };
  }
  return { env, daemon, service, adapter, stats, add };
}

/** One paired radio on a bus of its own. */
export async function radioOnBle(options) {
  return (await standInBlueZ()).add(options);
}

/**
 * `bond` is `both`, `none`, or `computer` for a radio that has forgotten it. `notifies: false` loses every notification.
 * With `signals: false`, the signal that says that it is in range is missed.
 * `aborts` connections fail first. A write takes `writeMs` to be confirmed. Other options are the radio's.
 */
function deviceOn(service, onConnect, options = {}) {
  const { bond = "both", rssi = -60, notifies = true, signals = true, aborts = 0, writeMs = 0, ...traits } = options;
  // Over Bluetooth a restart cannot be brought forward.
  const radio = newRadio({ rebootDelayMs: 50, ...traits });
  onTestFinished(() => radio.powerOff());
  const id = radio.nodeNumber.toString(16).padStart(8, "0");
  const address = `F0F5${id}`.toUpperCase().match(/../g).join(":");
  const path = `${ADAPTER}/dev_${address.replaceAll(":", "_")}`;
  const nameNow = () => {
    const { shortName } = radio.device.ram.owner;
    return `${shortName === id.slice(4) ? "Meshtastic" : shortName}_${id.slice(4)}`;
  };
  const state = { device: undefined, gatt: undefined, lastWrite: Buffer.alloc(0), aborts, isBusy: false };
  const isConnected = () => Boolean(state.gatt);
  const mailbox = mailboxOf(radio, "bluetooth", {
    waiting: () => notifies && state.gatt?.notify("fromNum", Buffer.alloc(4)),
    // The client's goodbye ends the session and keeps the connection.
    dropped: () => radio.accepts("bluetooth") || disconnect(),
  });

  function disconnect() {
    const { gatt } = state;
    if (!gatt) return;
    Object.assign(state, { gatt: undefined, lastWrite: Buffer.alloc(0) });
    mailbox.reset();
    state.device.set({ ServicesResolved: false, Connected: false });
    gatt.remove();
  }

  function connect() {
    if (isConnected()) return;
    if (state.aborts-- > 0 || !radio.accepts("bluetooth")) fail("Failed", "le-connection-abort-by-local");
    appear();
    state.device.set({ Connected: true });
    state.gatt = gattOn(service, path, { read: () => guarded(() => Buffer.from(mailbox.read())), write });
    state.device.set({ ServicesResolved: true });
    onConnect();
  }

  function guarded(work) {
    const isOpen = radio.device.ram.config.bluetooth.mode === NO_PIN;
    return isOpen || bond === "both" ? work() : fail("NotPermitted", "Not paired");
  }

  async function write(bytes, { type }) {
    if (type?.value !== "request") fail("NotSupported", "Operation is not supported");
    if (state.isBusy) fail("InProgress", "In Progress");
    guarded(() => bytes.equals(state.lastWrite) || mailbox.write(bytes));
    Object.assign(state, { lastWrite: bytes, isBusy: true });
    await Bun.sleep(writeMs);
    state.isBusy = false;
    if (!isConnected()) fail("Failed", "Not connected");
  }

  function appear() {
    const properties = { Address: address, Paired: bond !== "none", Connected: false, ServicesResolved: false };
    const methods = { Connect: { run: connect }, Disconnect: { run: disconnect } };
    state.device ??= service.add(path, "org.bluez.Device1", { ...properties, UUIDs: [SERVICE] }, methods);
  }

  function advertise(isDiscovering) {
    if (!radio.accepts("bluetooth")) disconnect();
    else if (isDiscovering && !isConnected()) {
      // The name comes in a packet of its own.
      if (!signals) state.device.properties.RSSI = rssi;
      else if (state.device) state.device.set({ RSSI: rssi, Name: nameNow() });
      else appear();
    }
  }

  if (bond !== "none") {
    appear();
    state.device.set({ Name: nameNow() });
  }
  return {
    radio,
    address,
    url: `ble://${nameNow()}`,
    isConnected,
    advertise,
    forgetSignal: () => state.device?.set({ RSSI: undefined }),
    /** As bluetoothctl leaves it, or a client that was killed after writing `bytes`. */
    async hold(bytes) {
      connect();
      if (bytes) await write(Buffer.from(bytes), { type: { value: "request" } });
    },
    log: (record) => state.gatt.notify("log", Buffer.from(record)),
    close: async () => radio.powerOff(),
  };
}

function gattOn(service, devicePath, { read, write }) {
  const path = `${devicePath}/service000a`;
  const objects = { service: service.add(path, "org.bluez.GattService1", { UUID: SERVICE, Primary: true }) };
  const add = (name, UUID, Flags, methods) => {
    const at = `${path}/char000${Object.keys(objects).length}`;
    objects[name] = service.add(at, "org.bluez.GattCharacteristic1", { UUID, Flags }, methods);
  };
  const notifying = (name) => ({ StartNotify: { run: () => objects[name].set({ Notifying: true }) } });
  add("toRadio", "f75c76d2-129e-4dad-a1dd-7866124401e7", ["write"], {
    WriteValue: { takes: ["ay", "a{sv}"], run: write },
  });
  add("fromRadio", "2c55e69e-4993-11ed-b878-0242ac120002", ["read"], {
    ReadValue: { takes: ["a{sv}"], gives: "ay", run: read },
  });
  add("fromNum", "ed9da18c-a800-4f66-a670-aa7547e34453", ["read", "notify"], notifying("fromNum"));
  add("log", "5a3d6e49-06e6-4423-9944-e9de8cdf9547", ["read", "notify"], notifying("log"));
  return {
    notify: (name, Value) => objects[name].properties.Notifying && objects[name].set({ Value }),
    remove() {
      for (const object of Object.values(objects).reverse()) object.remove();
    },
  };
}
