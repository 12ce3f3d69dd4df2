// A private dbus-daemon, and a tree of objects on it. All of it ends with the test.
import { onTestFinished } from "bun:test";
import { join } from "node:path";
import dbus from "dbus-next";
import { folderWith } from "../helpers/cli.ts";
import { withEnv } from "./usb-bus.ts";

const { Message, Variant } = dbus;
const MANAGER = "org.freedesktop.DBus.ObjectManager";
const PROPERTIES = "org.freedesktop.DBus.Properties";
const MANAGER_XML = `<interface name="${MANAGER}">
<method name="GetManagedObjects"><arg direction="out" type="a{oa{sa{sv}}}"/></method>
<signal name="InterfacesAdded"><arg type="o"/><arg type="a{sa{sv}}"/></signal>
<signal name="InterfacesRemoved"><arg type="o"/><arg type="as"/></signal></interface>`;
const PROPERTIES_XML = `<interface name="${PROPERTIES}">
<signal name="PropertiesChanged"><arg type="s"/><arg type="a{sv}"/><arg type="as"/></signal></interface>`;

/** Starts an empty bus, and makes it this process's system bus. Give `env` to any other. */
export async function privateBus() {
  const folder = folderWith({
    "bus.conf": `<busconfig><listen>unix:tmpdir=/tmp</listen><auth>EXTERNAL</auth>
<policy context="default"><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>`,
  });
  const env = { DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${join(folder, "bus")}` };
  const flags = [`--config-file=${join(folder, "bus.conf")}`, `--address=${env.DBUS_SYSTEM_BUS_ADDRESS}`];
  const daemon = Bun.spawn(["dbus-daemon", ...flags, "--nofork", "--print-address"], { stderr: "ignore" });
  onTestFinished(() => daemon.kill());
  await daemon.stdout.getReader().read();
  withEnv(env);
  return { env, daemon };
}

function variantsOf(properties) {
  const typeOf = (value) => {
    if (Array.isArray(value)) return "as";
    return { string: "s", boolean: "b", number: "n", object: "ay" }[typeof value];
  };
  const present = Object.entries(properties).filter(([, value]) => value !== undefined);
  return Object.fromEntries(present.map(([name, value]) => [name, new Variant(typeOf(value), value)]));
}

function xmlOf({ iface, methods }) {
  const arg = (direction, type) => (type ? `<arg direction="${direction}" type="${type}"/>` : "");
  const method = ([name, { takes = [], gives }]) =>
    `<method name="${name}">${takes.map((type) => arg("in", type)).join("")}${arg("out", gives)}</method>`;
  return `<interface name="${iface}">${Object.entries(methods).map(method).join("")}</interface>${PROPERTIES_XML}`;
}

/** Owns `name` on the private bus. A method is `{ takes, gives, run }`, and fails by throwing a DBusError. */
export async function serveObjects(name, env) {
  const bus = dbus.sessionBus({ busAddress: env.DBUS_SYSTEM_BUS_ADDRESS.replace("path=", "socket=") });
  bus.on("error", () => undefined);
  let isOpen = true;
  const send = (message) => isOpen && bus._connection.stream.writable && bus.send(message);
  const signal = (...parts) => send(Message.newSignal(...parts));
  const objects = new Map();
  const interfacesOf = ({ iface, properties }) => ({ [iface]: variantsOf(properties) });

  async function answer({ path, member, body }) {
    const object = objects.get(path);
    if (member === "Introspect")
      return ["s", [`<node>${path === "/" ? MANAGER_XML : object ? xmlOf(object) : ""}</node>`]];
    if (member === "GetManagedObjects")
      return ["a{oa{sa{sv}}}", [Object.fromEntries([...objects].map(([at, one]) => [at, interfacesOf(one)]))]];
    const method = object?.methods[member];
    if (!method) throw new dbus.DBusError("org.freedesktop.DBus.Error.UnknownObject", `No ${member} at ${path}`);
    const result = await method.run(...body);
    return method.gives ? [method.gives, [result]] : ["", []];
  }
  bus.addMethodHandler((call) => {
    answer(call).then(
      (reply) => send(Message.newMethodReturn(call, ...reply)),
      (error) => send(Message.newError(call, error.type ?? "test.Bug", error.text ?? error.stack)),
    );
    return true;
  });
  await bus.requestName(name, 0);
  const close = () => {
    isOpen = false;
    bus.disconnect();
  };
  onTestFinished(close);

  /** Gives the object's properties, and the ways to change and to remove it. */
  function add(path, iface, properties, methods = {}) {
    objects.set(path, { iface, properties, methods });
    signal("/", MANAGER, "InterfacesAdded", "oa{sa{sv}}", [path, interfacesOf({ iface, properties })]);
    return {
      properties,
      set(changes) {
        Object.assign(properties, changes);
        const gone = Object.keys(changes).filter((key) => changes[key] === undefined);
        signal(path, PROPERTIES, "PropertiesChanged", "sa{sv}as", [iface, variantsOf(changes), gone]);
      },
      remove() {
        objects.delete(path);
        signal("/", MANAGER, "InterfacesRemoved", "oas", [path, [iface]]);
      },
    };
  }
  return { add, close };
}
