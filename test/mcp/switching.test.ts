// Calls as users of the firmware repository's server make them.
import { expect, test } from "bun:test";
import { eventually } from "../helpers/agent.ts";
import { valueOn } from "../helpers/bench.ts";
import { radioOnPort } from "../helpers/cli.ts";
import { usbBus } from "../link/usb-bus.ts";
import { hub, pioIn, standIns } from "../workbench/stand-ins.ts";
import { assistant } from "./client.ts";

test("the daemon that the environment names is the only radio, and null is a parameter left out", async () => {
  usbBus();
  const { radio, port, url } = await radioOnPort({ rebootDelayMs: 20 });
  const { call, refusal } = await assistant({ env: { MESHTASTIC_MCP_TCP_HOST: `127.0.0.1:${port}` } });
  expect((await call("list_devices")).daemon).toBe(url);
  expect((await call("device_info", { port: null, timeout_s: 60 })).id).toBe("!11223301");
  expect((await call("get_config", { section: "all", port: null })).values).toMatchObject({
    "config.lora.hop_limit": 3,
    "module_config.mqtt.enabled": false,
  });
  await call("set_owner", { long_name: "Bench", short_name: null });
  await call("set_config", { path: "lora.region", value: "us" });
  expect(["owner.long_name", "config.lora.region"].map((path) => valueOn(radio, path))).toEqual(["Bench", "US"]);
  radio.hang();
  expect(await refusal("list_nodes", { timeout_s: 0.05 })).toBe("timeout: The radio was not read within 0.05 s.");

  const mistyped = await assistant({ env: { MESHTASTIC_MCP_TCP_HOST: "127.0.0.1:port" } });
  expect(await mistyped.refusal("device_info")).toContain("MESHTASTIC_MCP_TCP_HOST cannot be used");
});

test("a role is the socket that the environment gives it, or that of the only such board", async () => {
  usbBus();
  const devices = { 1: " [303a:1001 Espressif]", 2: " [10c4:ea60 CP2102]", 3: " [239a:8029 RAK4631]" };
  const { uhubctl, powered } = hub({ devices });
  const { env } = standIns({ uhubctl });
  const { call, refusal } = await assistant({ env });
  const off = { action: "off", confirm: true, location: null, port: null };
  await call("uhubctl_power", { ...off, role: "nrf52" });
  expect(await refusal("uhubctl_power", { ...off, role: "esp32s3" })).toContain("Several such boards");
  expect(await refusal("uhubctl_power", { ...off, role: "pico" })).toContain("There is no role");
  expect(await refusal("uhubctl_power", { ...off, role: "nrf52", port: 1 })).toContain("stands alone");
  Object.assign(env, { MESHTASTIC_UHUBCTL_LOCATION_ESP32S3: "1", MESHTASTIC_UHUBCTL_PORT_ESP32S3: "2" });
  await call("uhubctl_power", { ...off, role: "esp32s3_alt" });
  expect(powered).toEqual([true, false, false, true]);
});

test("the time filter is honoured, and what cannot be is refused with the reason", async () => {
  const board = usbBus().plug();
  const checkout = pioIn();
  const { env, calls } = standIns({ pio: checkout.pio });
  const { call, refusal } = await assistant({ env: { ...env, ...checkout.env } });
  expect(await refusal("serial_open", { filters: ["esp32_exception_decoder"] })).toContain("run pio device monitor");
  const userprefs = { USERPREFS_CONFIG_OWNER_SHORT_NAME: "A" };
  for (const name of ["pio_flash", "erase_and_flash", "update_flash"])
    expect(await refusal(name, { env: "heltec-v3", userprefs, confirm: true })).toContain("in a manifest");
  expect(await refusal("build", { env: "heltec-v3", userprefs })).toContain("in a manifest");
  expect(calls).toEqual([]);
  await call("build", { env: "heltec-v3", userprefs: {}, build_flags: null });

  const { sessionId: session_id } = await call("serial_open", { filters: ["direct", "time"], env: null });
  board.face.print("Hello\n");
  const read = async () => (await call("serial_read", { session_id })).lines.find((line) => line.endsWith("Hello"));
  expect(await eventually(read)).toMatch(/^\d\d:\d\d:\d\d\.\d{3} > Hello$/);
});
