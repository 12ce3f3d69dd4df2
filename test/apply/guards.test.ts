import { describe, expect, test } from "bun:test";
import { encodeBase64 } from "../../src/firmware/channel-keys.ts";
import { oneRadio, valueOn } from "../helpers/bench.ts";
import { meshBench, nodeIn } from "../helpers/mesh-bench.ts";

const ALLOW = { allowLockout: true };
const KEY = encodeBase64(Buffer.alloc(32, 64));
const WIFI = { wifi_enabled: true, wifi_ssid: "hut", wifi_psk: "password" };
const refusal = (words) => ({
  status: "failed",
  errors: [expect.stringMatching(new RegExp(`^Refused without --allow-lockout: .*${words}`))],
});

describe("on a cable", () => {
  test.each([
    ["tcp://a", { network: WIFI }, { network: { wifi_enabled: false } }, "WiFi"],
    ["tcp://a", { network: WIFI }, { network: { wifi_psk: "another one" } }, "credentials"],
    ["tcp://a", { network: WIFI }, { network: { address_mode: "STATIC" } }, "the address"],
    ["tcp://a", { network: { eth_enabled: true } }, { network: { eth_enabled: false } }, "Ethernet"],
    ["ble://a", {}, { bluetooth: { enabled: false } }, "Bluetooth"],
    ["ble://a", {}, { network: WIFI }, "ESP32"],
    ["serial://a", {}, { security: { serial_enabled: false } }, "serial console"],
    ["tcp://a", { security: { admin_key: [KEY] } }, { security: { is_managed: true } }, "not been proved"],
  ])("%s: %j then %j is refused before any write", async (connect, past, config, words) => {
    const { radio, apply } = oneRadio({ connect });
    await apply({ config: past });
    const { writes } = radio.stats;
    expect(await apply({ config, owner: { short_name: "X" } })).toMatchObject(refusal(words));
    expect(radio.stats.writes).toBe(writes);
  });

  test.each([
    ["serial://a", { network: WIFI, bluetooth: { enabled: false } }],
    ["tcp://a", { network: WIFI, security: { serial_enabled: false } }],
  ])("%s may change the links that it does not use", async (connect, config) => {
    expect((await oneRadio({ connect }).apply({ config })).status).toBe("applied");
  });

  test("when allowed, managed mode goes last, where it cannot block the commit", async () => {
    const { radio, apply, plan } = oneRadio();
    const node = { admins: [KEY], owner: { short_name: "X" }, config: { security: { is_managed: true } } };
    expect(await apply(node, ALLOW)).toMatchObject({ status: "applied", reboots: 1 });
    expect(["owner.short_name", "config.security.is_managed"].map((path) => valueOn(radio, path, "flash"))).toEqual([
      "X",
      true,
    ]);
    expect((await plan(node)).status).toBe("in-sync");
    expect((await plan({ owner: { short_name: "Y" } })).errors).toEqual([
      expect.stringContaining("The radio is managed"),
    ]);
  });

  test.each([
    ["serial://a", { security: { serial_enabled: false } }, "config.security.serial_enabled"],
    ["ble://a", { bluetooth: { enabled: false } }, "config.bluetooth.enabled"],
  ])(
    "when allowed, %s is cut with everything saved, and that is not called verified",
    async (connect, config, path) => {
      const { radio, apply } = oneRadio({ connect });
      const report = await apply({ config, owner: { short_name: "X" }, module_config: { mqtt: { root: "x" } } }, ALLOW);
      expect(report).toMatchObject({ status: "failed", errors: [expect.stringContaining("can cut this link")] });
      expect(
        ["owner.short_name", "module_config.mqtt.root", path].map((each) => valueOn(radio, each, "flash")),
      ).toEqual(["X", "x", false]);
    },
  );
});

describe("on the mesh", () => {
  test.each([
    ["b0", { admins: [KEY] }, "admin key of the gateway"],
    ["b0", { config: { lora: { tx_enabled: false } } }, "stops the transmitter"],
    ["b0", { private_key: KEY, public_key: undefined }, "replaces the key of a node"],
    ["a0", { config: { device: { role: "CLIENT_MUTE" } } }, "stops this node relaying, and b0"],
    ["a0", { config: { device: { rebroadcast_mode: "NONE" } } }, "stops this node relaying, and b0"],
    ["gw", { private_key: KEY }, "key of the gateway that administers a0, b0"],
    ["gw", { config: { lora: { tx_enabled: false } } }, "gateway that administers a0, b0"],
  ])("%s: %j is refused before any write", async (name, settings, words) => {
    const { radios, apply, manifest } = meshBench();
    expect(nodeIn(await apply(manifest({ nodes: { [name]: settings } })), name)).toMatchObject(refusal(words));
    expect(radios[name].stats.writes).toBe(0);
  });

  test("the farthest node may stop relaying", async () => {
    const { apply, manifest } = meshBench();
    expect(
      nodeIn(await apply(manifest({ nodes: { b0: { config: { device: { role: "CLIENT_MUTE" } } } } })), "b0").status,
    ).toBe("applied");
  });

  test("when allowed, the admin key goes last, after the rest is verified", async () => {
    const { radios, apply, manifest } = meshBench();
    const report = nodeIn(
      await apply(manifest({ nodes: { b0: { admins: [KEY], owner: { short_name: "X" } } } }), ALLOW),
      "b0",
    );
    expect(report.errors).toEqual([expect.stringContaining("can cut this link")]);
    expect(["owner.short_name", "config.security.admin_key"].map((path) => valueOn(radios.b0, path, "flash"))).toEqual([
      "X",
      [KEY],
    ]);
  });

  test.each([
    ["over the air", {}],
    ["on a cable, with an admin in range", { via: undefined, connect: "tcp://a0" }],
  ])("managed mode needs no flag %s, and the node can still be changed", async (_, way) => {
    const { apply, manifest } = meshBench({ rings: [1] });
    const managed = { admins: ["gw"], config: { security: { is_managed: true } } };
    expect(nodeIn(await apply(manifest({ nodes: { a0: { ...managed, ...way } } })), "a0")).toMatchObject({
      status: "applied",
      errors: [],
    });
    expect(
      nodeIn(await apply(manifest({ nodes: { a0: { ...managed, owner: { short_name: "X" } } } })), "a0").status,
    ).toBe("applied");
  });

  test("managed mode is refused when the admin is out of range", async () => {
    const { apply, manifest, mesh, radios } = meshBench({ rings: [1] });
    mesh.unlink(radios.a0);
    const a0 = { via: undefined, connect: "tcp://a0", admins: ["gw"], config: { security: { is_managed: true } } };
    expect(nodeIn(await apply(manifest({ nodes: { a0 } })), "a0")).toMatchObject(refusal("not been proved"));
  });
});
