import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { parse } from "yaml";
import { readSites } from "../../src/agent/sites/read.ts";
import { createContext } from "../../src/apply/context.ts";
import { loadFleet } from "../../src/manifest/load.ts";
import { eventually } from "../helpers/agent.ts";
import { valueOn } from "../helpers/bench.ts";
import { fleet, folderWith, manifestWith, ROOT, radioOnPort, spawnFleet } from "../helpers/cli.ts";
import { connectCore } from "../helpers/core-client.ts";
import { ACCOUNT, startMosquitto } from "../helpers/mosquitto.ts";
import { describeWith } from "../helpers/programs.ts";
import { clientOnPort } from "../helpers/seat.ts";
import { spawnAgent } from "../helpers/watching.ts";
import { radioOnBle } from "../link/bluez.ts";
import { radioOnSerial } from "../link/usb-bus.ts";

const manifest = (connect, agent, gw) =>
  JSON.stringify({ version: 1, nodes: { gw: { connect, ...gw } }, agent: { node: "gw", http: false, ...agent } });

test("watch corrects, reloads on SIGHUP, logs JSON and exits 0 on SIGTERM", async () => {
  const { url, radio } = await radioOnPort();
  const folder = manifestWith(manifest(url, { drift: "correct" }, { config: { lora: { hop_limit: 5 } } }));
  const { child, logged, log, ended } = spawnAgent(["watch", "-f", folder, "--log-format", "json"]);
  await logged(/Corrected gw/);
  radio.device.ram.config.lora.hopLimit = 1;
  child.kill("SIGHUP");
  await logged(/Reloaded[\s\S]*Corrected gw/);
  child.kill("SIGTERM");
  expect([await ended, valueOn(radio, "config.lora.hop_limit")]).toEqual([0, 5]);
  expect(log().trimEnd().split("\n").map(JSON.parse).at(-1)).toMatchObject({ v: 1, message: "Stopped." });
}, 90_000);

test("bridge exits 1 after --max-retries, and says what is wrong with a flag or a port", async () => {
  const { port } = await radioOnPort();
  const failure = async (...flags) => {
    const { code, err } = await fleet(["bridge", "tcp://127.0.0.1:1", ...flags]);
    return `${code} ${err.trimEnd().split("\n").at(-1)}`;
  };
  expect(await failure("--port", "0", "--max-retries", "0")).toMatch(/^1 error: Gave up.*refused/);
  expect(await failure("--port", String(port))).toMatch(/^1 error: The bridge cannot listen.*in use/);
  expect(await failure("--port", "1")).toMatch(/^1 error: The radio itself is on port 1/);
  expect(await failure("--allow", "10.0.0.0/33")).toMatch(/^1 error: --allow takes/);
});

describeWith(["dbus-daemon"], "the bridge, across a reboot", () => {
  test.each([
    ["serial", radioOnSerial],
    ["Bluetooth", radioOnBle],
  ])(
    "of a radio on %s",
    async (_, plug) => {
      const { url, env, radio } = await plug({ rebootDelayMs: 50 });
      const bridge = spawnAgent(["bridge", url, "--port", "0", "--admin"], env);
      const port = await bridge.port();
      const [{ device, seen }, other] = [await connectCore(port), await clientOnPort(port)];
      device.setOwner({ ...seen.nodes[0].user, longName: "Renamed" }).catch(() => undefined);
      await eventually(() => radio.stats.reboots === 1 && other.of("rebooted").length > 0);
      await other.shakeHands();
      expect(other.of("nodeInfo")[0].user.longName).toBe("Renamed");
      await eventually(() => seen.nodes.at(-1).user.longName === "Renamed");
    },
    90_000,
  );
});

describeWith(["mosquitto", "mosquitto_passwd"], "two sites", () => {
  test("status has both from the broker without evicting either, and the last will of one that is killed", async () => {
    const [broker, north, south] = [
      await startMosquitto(),
      await radioOnPort(),
      await radioOnPort({ nodeNumber: 0x0badcafe }),
    ];
    const mqtt = { url: broker.url, username: ACCOUNT.username, password: { file: "password" } };
    const declared = {
      nodes: { north: { connect: north.url }, south: { connect: south.url, config: { lora: { hop_limit: 5 } } } },
      agent: ["north", "south"].map((node) => ({ node, mqtt, http: false })),
    };
    const folder = manifestWith(JSON.stringify(declared), { "fleet/password": ACCOUNT.password });
    expect((await fleet(["watch", "-f", folder])).err).toContain("There are several agents. Name one: north, south.");
    const agents = ["north", "south"].map((node) =>
      spawnAgent(["watch", node, "-f", folder, "--state-dir", folderWith()]),
    );
    const context = createContext(loadFleet(folder));
    await eventually(
      async () => (await readSites(context)).sites.every(({ status }) => status?.nodes[0]?.report),
      60_000,
    );

    const status = (...flags) => fleet(["status", "-f", folder, ...flags]);
    expect((await status("--format", "json")).json().nodes).toMatchObject([
      { sync: "in-sync" },
      { id: "!0badcafe", drift: expect.arrayContaining(["config.lora.hop_limit"]) },
    ]);
    expect(await status()).toMatchObject({ code: 0, out: expect.stringMatching(/^SITE.*\nnorth +online +connected/) });
    agents[1].child.kill("SIGKILL");
    await eventually(async () => /south +lost, heard/.test((await status()).out));
    expect([(await status()).code, (await status("north")).code]).toEqual([1, 0]);
    expect(agents[0].log()).not.toContain("closed the link");
  }, 120_000);
});

test("plan with no agent loads two small files of it", async () => {
  const spy = join(
    folderWith({ "spy.cjs": `process.on("exit", () => console.log(Object.keys(require.cache).join("\\n")));` }),
    "spy.cjs",
  );
  const folder = manifestWith(manifest((await radioOnPort()).url));
  const { out } = await spawnFleet(["plan", "-f", folder], { env: { BUN_OPTIONS: `--preload=${spy}` } });
  expect(out.match(/(?<=src\/agent\/).*/g).sort()).toEqual(["control/through-agent.ts", "folders.ts"]);
}, 60_000);

test("service prints a unit in which odd paths stay as they are, and no secret", async () => {
  const root = folderWith({ '50% "$HOME"/fleet.yaml': manifest("ble://Base") });
  const path = join(root, '50% "$HOME"/fleet.yaml');
  const { out } = await fleet(["service", "-f", path], {
    env: { SUDO_USER: "pi", FLEET_AGE_KEY: "AGE-SECRET", FLEET_AGE_KEY_FILE: "/keys/age" },
  });
  expect(out.split("\n")).toEqual(
    expect.arrayContaining([
      "User=pi",
      "After=network-online.target bluetooth.target",
      `WorkingDirectory=${dirname(path).replace("%", "%%")}`,
      "Environment=FLEET_AGE_KEY_FILE=/keys/age",
      expect.stringContaining(` watch gw -f "${root}/50%% \\"$$HOME\\"/fleet.yaml" --state-dir `),
    ]),
  );
  expect(out).not.toContain("AGE-SECRET");
  expect((await fleet(["service", "--user", "-f", path])).out).toMatch(
    /^(?![\s\S]*User=)[\s\S]*WantedBy=default.target/,
  );
});

test("the image and the compose file check health with a command that exists", async () => {
  const { test: check } = parse(readFileSync(join(ROOT, "compose.yaml"), "utf8")).services.agent.healthcheck;
  const inImage = JSON.parse(/^HEALTHCHECK .* CMD (.*)/m.exec(readFileSync(join(ROOT, "Dockerfile"), "utf8"))[1]);
  expect(check.slice(1)).toEqual(inImage);
  expect((await fleet([...inImage.slice(1), "--state-dir", folderWith()])).err).toContain("No agent runs");
});
