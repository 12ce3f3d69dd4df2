// The official Python and JavaScript clients through one bridge at the same time: scripts/check-peers.sh runs this.
import { expect, onTestFinished, test } from "bun:test";
import { dirname, join } from "node:path";
import { say } from "../../src/sim/say.ts";
import { VirtualMesh } from "../../src/sim/virtual-mesh.ts";
import { systemClock } from "../../src/support/clock.ts";
import { eventually } from "../helpers/agent.ts";
import { radioOnPort } from "../helpers/cli.ts";
import { connectCore } from "../helpers/core-client.ts";
import { spawnAgent } from "../helpers/watching.ts";
import { radioOnBle } from "../link/bluez.ts";
import { CHIPS, radioOnSerial } from "../link/usb-bus.ts";

const CLI = process.env.MESHTASTIC_CLI ?? Bun.which("meshtastic") ?? "meshtastic";
const LINKS = [
  ["TCP", radioOnPort],
  ["serial", radioOnSerial],
  ["serial that vanishes", (options) => radioOnSerial({ ...options, chip: CHIPS.nrf52 })],
  ["Bluetooth", radioOnBle],
];

async function official(port, ...args) {
  const child = Bun.spawn([CLI, "--host", `127.0.0.1:${port}`, ...args], { stderr: "ignore" });
  const out = await child.stdout.text();
  expect(await child.exited).toBe(0);
  return out;
}

function listener(port) {
  const child = Bun.spawn([join(dirname(CLI), "python"), join(import.meta.dir, "listener.py"), String(port)], {
    stdin: "pipe",
  });
  onTestFinished(() => child.kill());
  let out = "";
  void (async () => {
    for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) out += text;
  })();
  return {
    saw: (text) => eventually(() => out.includes(text), 60_000),
    send: (text) => child.stdin.write(`${text}\n`) && child.stdin.flush(),
  };
}

async function bridged(plug, ...flags) {
  const mesh = new VirtualMesh({ clock: systemClock, chatter: "none", medium: "udp" });
  onTestFinished(() => mesh.close());
  const [radio, peer] = [mesh.add({ name: "Base", rebootDelayMs: 1500 }), mesh.add({ name: "Ridge" })];
  mesh.introduce();
  const { url, env } = await plug({ radio });
  return { radio, peer, port: await spawnAgent(["bridge", url, "--port", "0", ...flags], env).port() };
}

test.each(LINKS)(
  "both clients work at once over %s, across a reboot, and see each other's writes",
  async (_, plug) => {
    const { radio, peer, port } = await bridged(plug, "--admin");
    const [python, { device, seen }] = [listener(port), await connectCore(port)];
    await python.saw('"name": "Base"');
    const talk = async (when) => {
      say(peer, `mesh ${when}`);
      python.send(`python ${when}`);
      device.sendText(`core ${when}`).catch(() => undefined);
      await Promise.all([python.saw(`mesh ${when}`), python.saw(`core ${when}`)]);
      await eventually(() => [`mesh ${when}`, `python ${when}`].every((text) => seen.texts.includes(text)));
    };
    await talk("before");

    device.setOwner({ ...seen.nodes[0].user, longName: "By core" }).catch(() => undefined);
    await python.saw('"name": "By core"');
    expect(radio.stats.reboots).toBe(1);
    await talk("after");

    await official(port, "--set", "lora.hop_limit", "6");
    expect((await connectCore(port)).seen.config.lora.hopLimit).toBe(6);
    expect(await official(port, "--nodes")).toContain("Ridge");
  },
  180_000,
);

test("without --admin the official client reads, and neither writes nor gets the key", async () => {
  const { radio, port } = await bridged(radioOnPort);
  const exported = await official(port, "--export-config");
  expect(exported).toContain("owner: Base");
  expect(exported).not.toContain(Buffer.from(radio.device.ram.config.security.privateKey).toString("base64"));
  await official(port, "--set", "lora.hop_limit", "6");
  expect(radio.stats.writes).toBe(0);
}, 120_000);
