import { expect, test } from "bun:test";
import { eventually } from "../helpers/agent.ts";
import { fleet, manifestWith, radioOnPort } from "../helpers/cli.ts";
import { CHIPS, usbBus } from "../link/usb-bus.ts";
import { hub, standIns } from "./stand-ins.ts";

/** Two radios that take their power from ports 1 and 2. */
function benchOf({ connect = "serial://auto", ...options } = {}) {
  const bus = usbBus();
  const boards = [1, 2].map((nodeNumber) =>
    bus.plug({ chip: { ...CHIPS.nrf52, serial: `SERIAL0${nodeNumber}` }, nodeNumber }),
  );
  const onSwitch = async (port, isOn) => {
    const board = boards[port - 1];
    if (isOn) return board?.radio.powerCycle();
    board?.radio.powerOff();
    await eventually(() => !board?.face.pty);
  };
  const { uhubctl, powered } = hub({ onSwitch, ...options });
  const { env, lines } = standIns({ uhubctl });
  const folder = manifestWith(`nodes:\n  gate: { id: "!00000002", connect: "${connect}" }\n`);
  return { boards, powered, lines, power: (...words) => fleet(["power", "gate", ...words, "-f", folder], { env }) };
}

test("a node is found by its id, and is switched on again although it can then not be found", async () => {
  const { power, powered, boards, lines } = benchOf();
  expect((await power("off")).out).toBe("The power of gate (hub 1, port 2) is off.\n");
  expect(powered).toEqual([true, false, true, true]);
  expect((await power("ON", "--format", "json")).json()).toMatchObject({ port: 2, serialPort: boards[1].path() });
  expect((await power("cycle", "--delay", "0.5")).code).toBe(0);
  expect(lines().at(-1)).toBe("uhubctl --location 1 --ports 2 --action cycle --delay 0.5");
  expect(boards.map(({ radio }) => radio.stats.reboots)).toEqual([0, 2]);
});

test("a hub that takes the request and switches nothing is found out", async () => {
  expect((await benchOf({ isStuck: true }).power("off")).err).toContain("did not switch port 2");
});

test("a node on the network needs its hub named once", async () => {
  const { power, powered } = benchOf({ connect: (await radioOnPort()).url });
  expect((await power("off")).err).toContain("needs a USB cable");
  expect((await power("off", "--hub", "1")).err).toContain("both --hub and --hub-port");
  expect((await power("off", "--hub", "1", "--hub-port", "4")).code).toBe(0);
  expect((await power("off", "--hub", "1", "--hub-port", "9")).err).toContain("has no port 9");
  expect((await power("off", "--hub", "3-1", "--hub-port", "1")).err).toContain("Few hubs can switch");
  expect((await power("of")).err).toContain("Did you mean");
  expect(powered).toEqual([true, true, true, false]);
  expect((await power("on")).code).toBe(0);
  expect(powered[3]).toBe(true);
});
