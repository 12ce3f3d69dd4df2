import { expect, test } from "bun:test";
import { join } from "node:path";
import { create, toBinary } from "@bufbuild/protobuf";
import { FromRadioSchema } from "../../src/firmware/protobufs.ts";
import { parseVersion } from "../../src/firmware/version.ts";
import { openAdapter } from "../../src/link/ble/adapter.ts";
import { isMeant } from "../../src/link/ble/names.ts";
import { claimDevice, LONGEST_TURN_MS, takeTurn } from "../../src/link/ble/turns.ts";
import { pollMailbox } from "../../src/link/polled.ts";
import { WANT_CONFIG } from "../../src/link/wire.ts";
import { connect, shakeHandsAgain } from "../../src/radio/connect.ts";
import { systemClock as clock } from "../../src/support/clock.ts";
import { VirtualClock } from "../../src/support/virtual-clock.ts";
import { fleet, folderWith, manifestWith } from "../helpers/cli.ts";
import { describeWith } from "../helpers/programs.ts";
import { radioOnBle, standInBlueZ } from "./bluez.ts";
import { privateBus } from "./dbus-service.ts";
import { dialTo, numberAt, refusalOf, until } from "./helpers.ts";
import { withEnv } from "./usb-bus.ts";

const [A, B] = [0x1111aa01, 0x2222bb02];
const MQTT = "mqtt: { enabled: true, root: msh/ours }";
const SERIAL = "serial: { enabled: true }";
const LORA = "config: { lora: { region: US } }";

test.each([
  ["base_aa01", undefined, true],
  ["f0-f5-11-11-aa-01", undefined, true],
  ["!1111AA01", undefined, true],
  ["Meshtastic_aa01", undefined, true],
  ["OLD_aa01", A, true],
  ["OLD_aa01", undefined, false],
  ["BASE", A, false],
  ["Meshtastic_aa02", A, false],
  ["!1111aa02", undefined, false],
])("ble://%s with the node number %p means BASE_aa01: %p", (target, nodeNumber, expected) => {
  expect(isMeant({ address: "F0:F5:11:11:AA:01", name: "BASE_aa01" }, target, nodeNumber)).toBe(expected);
});

test("an idle radio is read once a second, and at once when it calls", async () => {
  const time = new VirtualClock();
  let reads = 0;
  const read = async () => new Uint8Array(++reads && 0);
  const link = pollMailbox({ read, write: async () => undefined, release: async () => undefined }, "it", time);
  await time.advance(60_000);
  reads = 0;
  await time.advance(10_000);
  expect(reads).toBe(10);
  link.wake();
  await time.advance(1);
  expect(reads).toBe(11);
  await link.close();
});

test("a link that lasts holds up the next for a while only", async () => {
  const time = new VirtualClock();
  await takeTurn(time);
  const startedAt = time.now();
  const free = await time.run(takeTurn(time));
  expect(time.now() - startedAt).toBe(LONGEST_TURN_MS);
  free();
});

describeWith(["dbus-daemon"], "through BlueZ", () => {
  test("connects by name, address or id, and passes over a radio whose name only looks right", async () => {
    const bluez = await standInBlueZ();
    const stranger = bluez.add({ nodeNumber: 0x9999aa01, rssi: -30 });
    const { address } = bluez.add({ nodeNumber: A, aborts: 2 });
    bluez.add({ nodeNumber: B });
    const targets = ["!1111aa01", address.toLowerCase(), "Meshtastic_bb02"];
    expect(await Promise.all(targets.map((target) => numberAt(dialTo(`ble://${target}`))))).toEqual([A, A, B]);
    expect([bluez.stats.mostConnections, stranger.isConnected(), bluez.adapter.properties.Discovering]).toEqual([
      1,
      false,
      false,
    ]);
    expect(await refusalOf(dialTo("ble://Nobody", { searchMs: 400 }))).toMatch(
      /no phone is connected.* In range: Meshtastic_aa01, /,
    );
  });

  test("finds a radio whose one report was missed, on the adapter that is switched on", async () => {
    const { url } = (await standInBlueZ({ hasIdleAdapter: true })).add({ nodeNumber: A, signals: false });
    expect(await numberAt(dialTo(url, { searchMs: 300 }))).toBe(A);
  });

  test("takes over a connection that a killed client left, and repeats a handshake at the first try", async () => {
    const { url, hold, isConnected } = await radioOnBle();
    await hold(WANT_CONFIG);
    const tries = [];
    const connection = await connect(dialTo(url), {
      clock,
      trace: (layer, line) => layer === "handshake" && tries.push(line),
    });
    await shakeHandsAgain(connection, false);
    await connection.session.close();
    expect([tries.map((line) => line.split(":")[0]), isConnected()]).toEqual([["attempt 1", "attempt 1"], false]);
  });

  test("leaves alone a connection that another fleet is using", async () => {
    const { url, address, hold, isConnected } = await radioOnBle();
    await hold();
    const letGo = await claimDevice(address);
    expect(await refusalOf(dialTo(url))).toContain("in use by another fleet command");
    expect(isConnected()).toBe(true);
    letGo();
    expect(await numberAt(dialTo(url))).toBe(0x11223301);
  });

  test("polls when no notification comes, and passes the log on", async () => {
    const { url, radio, log } = await radioOnBle({ notifies: false });
    const lines = [];
    const { session } = await connect(dialTo(url, { onLog: (line) => lines.push(line) }), { clock });
    const heard = session.exchange(undefined, (frame) => frame.value.message, 20_000);
    radio.port.send({ case: "clientNotification", value: { message: "unasked" } });
    expect(await heard).toBe("unasked");
    const record = { case: "logRecord", value: { source: "Router", message: "Sent\u0007" } };
    log(toBinary(FromRadioSchema, create(FromRadioSchema, { payloadVariant: record })).subarray(2));
    await until(() => lines.length > 0);
    expect(lines).toEqual(["[Router] Sent\\u0007"]);
    await session.close();
  });

  test("says how to pair, and how to pair again", async () => {
    const bluez = await standInBlueZ();
    const [fresh, reset] = [bluez.add({ nodeNumber: A, bond: "none" }), bluez.add({ nodeNumber: B, bond: "computer" })];
    expect(await refusalOf(dialTo(fresh.url))).toMatch(
      /^refused: .* is not paired.*: "scan on", "pair F0:F5:11:11:AA:01".*PIN/,
    );
    expect(await refusalOf(dialTo(reset.url))).toMatch(/^refused: .* has forgotten.*"remove F0:F5:22:22:BB:02"/);
    expect([fresh.isConnected(), reset.isConnected()]).toEqual([false, false]);
  });

  test("says what is missing: the bus, BlueZ, an adapter or its power", async () => {
    const why = () => refusalOf(dialTo("ble://any"));
    withEnv({ DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${join(folderWith(), "none")}` });
    expect(await why()).toStartWith("unreachable: Cannot use Bluetooth: there is no system D-Bus.");
    await privateBus();
    expect(await why()).toContain("BlueZ is not running");
    await standInBlueZ({ hasAdapter: false });
    expect(await why()).toContain("has no adapter");
    await standInBlueZ({ powered: false });
    expect(await why()).toContain("bluetoothctl power on");
  });

  test.each([
    ["the adapter is switched off", ({ adapter }) => adapter.set({ Powered: false })],
    ["BlueZ stops", ({ service }) => service.close()],
    ["the bus stops", ({ daemon }) => daemon.kill()],
  ])("the link ends when %s", async (_, spoil) => {
    const bluez = await standInBlueZ();
    const { session } = await connect(dialTo(bluez.add().url), { clock });
    spoil(bluez);
    await session.ended;
    expect(session.isOpen).toBe(false);
  });

  test("an answer for a device that noble has forgotten is dropped", async () => {
    await standInBlueZ();
    const { noble, close } = await openAdapter();
    close();
    for (const event of ["read", "write", "notify"])
      expect(noble._bindings.emit(event, "f0f51111aa01", "6ba1", "2c55", null)).toBe(false);
  });

  // The radio hangs up before it confirms the write, which here takes 10 ms.
  test.each([
    ["a write without a reboot", "config: { device: { tzdef: UTC0 } }", 0, "2.7.26"],
    ["a commit, and a new name", "owner: { short_name: BASE }", 1, "2.7.26"],
    ["the MQTT module", `module_config: { ${MQTT} }`, 1, "2.7.26"],
    ["a region, then both modules", `${LORA}, module_config: { ${MQTT}, ${SERIAL} }`, 3, "2.7.26"],
    ["the same before 2.7.4", `${LORA}, module_config: { ${MQTT}, ${SERIAL} }`, 1, "2.6.11"],
  ])("%s takes the reboots that were planned", async (_, settings, reboots, version) => {
    const { url, radio } = await radioOnBle({ writeMs: 10, version: parseVersion(version) });
    const folder = manifestWith(`nodes: { one: { connect: ${url}, ${settings} } }`);
    const run = async (...words) => (await fleet([...words, "-f", folder, "--format", "json"])).json().nodes[0];
    expect(await run("plan")).toMatchObject({ status: "changes", reboots });
    expect(await run("apply", "--yes")).toMatchObject({ status: "applied", reboots });
    expect(radio.stats.reboots).toBe(reboots);
    radio.powerCycle();
    expect(await run("plan")).toMatchObject({ status: "in-sync" });
  });

  test("several nodes are applied, one connection at a time", async () => {
    const bluez = await standInBlueZ();
    const radios = [A, B].map((nodeNumber) => bluez.add({ nodeNumber }));
    const nodes = radios.map(({ url }, index) => `  n${index}: { connect: ${url}, ${LORA} }`);
    const { json } = await fleet([
      "apply",
      "-y",
      "--format",
      "json",
      "-f",
      manifestWith(`nodes:\n${nodes.join("\n")}`),
    ]);
    expect(json().nodes).toMatchObject(Array(2).fill({ status: "applied", reboots: 1 }));
    expect([bluez.stats.mostConnections, ...radios.map(({ radio }) => radio.stats.reboots)]).toEqual([1, 1, 1]);
  });
});
