import { expect, onTestFinished, test } from "bun:test";
import { createSocket } from "node:dgram";
import { join } from "node:path";
import { Bonjour } from "bonjour-service";
import { scan } from "../../src/link/scan.ts";
import { renderScan, reportScan } from "../../src/link/scan-report.ts";
import { parseAddress } from "../../src/support/address.ts";
import { fleet, folderWith, manifestWith } from "../helpers/cli.ts";
import { describeWith } from "../helpers/programs.ts";
import { standInBlueZ } from "./bluez.ts";
import { CHIPS, usbBus, withEnv } from "./usb-bus.ts";

const cellsOf = (text) =>
  text
    .trim()
    .split("\n")
    .map((line) => line.split(/ {2,}/));

/** Answers each query on loopback, as radios that all have the same name would. Gives the socket to ask it with. */
async function responderFor(radios) {
  const socket = await boundSocket();
  const bonjour = new Bonjour({ multicast: false, bind: false, socket });
  onTestFinished(() => bonjour.destroy());
  const { mdns } = bonjour.server;
  const [type, name, target] = ["_meshtastic._tcp.local", "Meshtastic._meshtastic._tcp.local", "Meshtastic.local"];
  mdns.on("query", (_, asker) => {
    for (const [address, port, ...txt] of radios) {
      const records = [
        { type: "PTR", name: type, data: name },
        { type: "SRV", name, data: { target, port } },
        { type: "TXT", name, data: txt },
        { type: "A", name: target, data: address },
      ];
      mdns.respond(
        records.map((record) => ({ ...record, ttl: 120 })),
        asker,
      );
    }
  });
  return { multicast: false, bind: false, ip: "127.0.0.1", port: socket.address().port, socket: await boundSocket() };
}

async function boundSocket() {
  const socket = createSocket("udp4");
  await new Promise((resolve) => socket.bind(0, "127.0.0.1", resolve));
  return socket;
}

test("mDNS keeps radios of one name apart, and names them by id before address", async () => {
  const socket = await responderFor([
    ["127.0.0.20", 4403, "shortname=BASE", "id=!a1b2c3d4", "pio_env=heltec-v3"],
    ["127.0.0.9", 4404],
    ["127.0.0.30", 4403, "shortname=\u001b[2J", "id=!00000777"],
  ]);
  const nodes = [
    { name: "moved", nodeNumber: 0xa1b2c3d4, address: parseAddress("tcp://127.0.0.30") },
    { name: "old", address: parseAddress("tcp://127.0.0.9:4404") },
  ];
  const report = reportScan(await scan({ links: ["mdns"], timeoutMs: 600, mdnsSockets: [socket] }), nodes);
  expect(cellsOf(renderScan(report, ["mdns"])).slice(1)).toEqual([
    ["mdns", "tcp://127.0.0.9:4404", "old", "-", "-"],
    ["mdns", "tcp://127.0.0.20", "moved", "!a1b2c3d4", "BASE", "heltec-v3"],
    ["mdns", "tcp://127.0.0.30", "-", "!00000777", "\\u001b[2J"],
    [""],
    ["3 radios found, 2 in the manifests."],
  ]);
});

test("no network, and a port that is held, are problems and not failures", async () => {
  const held = await boundSocket();
  onTestFinished(() => held.close());
  const socket = { multicast: false, reuseAddr: false, bind: "127.0.0.1", ip: "127.0.0.1", port: held.address().port };
  const why = async (mdnsSockets) => (await scan({ links: ["mdns"], timeoutMs: 300, mdnsSockets })).problems[0].message;
  expect(await why([])).toContain("on no network");
  expect(await why([socket])).toContain("another program holds the mDNS port");
});

test("a missing adapter is a line, and broken manifests are a warning", async () => {
  usbBus();
  withEnv({ DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${join(folderWith(), "none")}` });
  const { code, out, err } = await fleet(["scan", "--link", "usb", "--link", "ble", "-f", manifestWith("nodes: [")]);
  expect(code).toBe(0);
  expect(out).toMatch(
    /^usb +Nothing found.\nble +Cannot use Bluetooth: there is no system D-Bus.*\n\n0 radios found.\n$/,
  );
  expect(err).toContain("the manifests do not load");
  expect((await fleet(["scan", "--link", "usb", "-f", join(folderWith(), "typo")])).code).toBe(1);
});

test("a port is opened only with --identify", async () => {
  const bus = usbBus();
  const { radio, url } = bus.plug({ chip: CHIPS.nrf52 });
  bus.list({ usb: "native", idVendor: "046d", idProduct: "c52b" }, "/dev/null");
  const folder = manifestWith(`nodes: { boxed: { id: "!11223301" } }`);
  const run = async (...more) =>
    (await fleet(["scan", "--link", "usb", "--format", "json", "-f", folder, ...more])).json();
  expect(await run()).toMatchObject({ version: 1, radios: [{ url, id: null, node: null, usb: { vendorId: "239a" } }] });
  expect(radio.port.client).toBeUndefined();
  expect(await run("--identify")).toMatchObject({ radios: [{ id: "!11223301", node: "boxed" }], problems: [] });
});

describeWith(["dbus-daemon"], "with Bluetooth", () => {
  test("one table has USB, then Bluetooth by signal, with the nodes' names", async () => {
    const { url } = usbBus().plug();
    const bluez = await standInBlueZ();
    bluez.add({ nodeNumber: 0x1111aa01, rssi: -85 });
    bluez.add({ nodeNumber: 0x2222bb02, rssi: -40, bond: "none" });
    await bluez.add({ nodeNumber: 0x3333cc03 }).hold();
    await bluez.add({ nodeNumber: 0x4444dd04 }).close();
    bluez.service.add("/org/bluez/hci0/dev_00_00_00_00_00_01", "org.bluez.Device1", { Name: "Headphones", RSSI: -20 });
    const folder = manifestWith(`
nodes:
  desk: { connect: ${url} }
  far: { id: "!1111aa01" }
  held: { connect: ble://Meshtastic_cc03 }
`);
    const { out } = await fleet(["scan", "--link", "ble", "--link", "usb", "--timeout", "0.6", "-f", folder]);
    expect(cellsOf(out).slice(0, -2)).toEqual([
      ["LINK", "ADDRESS", "NODE", "ID", "NAME", "DETAIL"],
      ["usb", url, "desk", "-", "CP2102 USB to UART", "10c4:ea60, serial 0001"],
      ["ble", "ble://F0:F5:22:22:BB:02", "-", "-", "Meshtastic_bb02", "-40 dBm, not paired"],
      ["ble", "ble://F0:F5:11:11:AA:01", "far", "-", "Meshtastic_aa01", "-85 dBm"],
      ["ble", "ble://F0:F5:33:33:CC:03", "held", "-", "Meshtastic_cc03", "connected to this computer"],
    ]);
  });
});
