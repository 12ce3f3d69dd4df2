// Judged by the official Python client: scripts/check-peers.sh runs this.
import { expect, onTestFinished, test } from "bun:test";
import { join } from "node:path";
import { FLEET } from "../helpers/cli.ts";
import { base64Of, projectWith } from "../manifest/import/project.ts";

const SECRETS = { PHRASE: "several unguessable words", WIFI: "01234567", PIN: "731904", KEY: base64Of(72) };
const MANIFEST = `
channels:
  Team: { passphrase: { env: PHRASE }, position_precision: 32 }
  Ops: { passphrase: { env: PHRASE }, position_precision: 0, uplink_enabled: true }
nodes:
  n:
    owner: { long_name: "Hütte: Süd 🏔", short_name: "0009" }
    private_key: { env: KEY }
    channels: [Team, Ops]
    admins: [${base64Of(5)}, ${base64Of(6)}]
    location: { lat: 46.55, lon: -7.98, alt: 2100 }
    canned_messages: ["Yes", "No"]
    config:
      device: { role: CLIENT_MUTE, tzdef: "CET-1CEST,M3.5.0,M10.5.0/3" }
      lora: { region: EU_868, modem_preset: MEDIUM_FAST, hop_limit: 5, sx126x_rx_boosted_gain: false, ignore_incoming: ["!0badcafe"] }
      position: { position_flags: [ALTITUDE, SPEED], position_broadcast_smart_enabled: false }
      network: { wifi_ssid: "no", wifi_psk: { env: WIFI }, ipv4_config: { ip: 192.0.2.7 } }
      bluetooth: { mode: FIXED_PIN, fixed_pin: { env: PIN } }
    module_config:
      telemetry: { device_update_interval: 2h }
      mqtt: { root: msh/rescue, encryption_enabled: false }
`;

/** One radio of `fleet sim`, in a process of its own. */
async function startSim() {
  const probe = Bun.listen({ hostname: "127.0.0.1", port: 0, socket: { data() {} } });
  const { port } = probe;
  probe.stop(true);
  const sim = Bun.spawn([...FLEET, "sim", "--nodes", "1", "--port", `${port}`, "--reboot-secs", "1"]);
  onTestFinished(() => sim.kill());
  let printed = "";
  for await (const chunk of sim.stdout.values({ preventCancel: true })) {
    printed += Buffer.from(chunk);
    if (printed.includes("ready")) break;
  }
  const official = async (...args) => {
    const program = process.env.MESHTASTIC_CLI ?? "meshtastic";
    const child = Bun.spawn([program, "--host", `127.0.0.1:${port}`, ...args], { stderr: "pipe" });
    const [out, err, code] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
    expect(code, out + err).toBe(0);
    return out;
  };
  return { connect: `--connect tcp://127.0.0.1:${port}`, official };
}

/** The official client leaves before the radio has restarted. */
async function planOnceUp({ run }, connect) {
  await Bun.sleep(4000);
  const [{ status, changes }] = (await run(`plan n --format json ${connect}`)).json().nodes;
  return { status, changes };
}

test.each([
  ["declared", "yaml"],
  ["live", "yaml"],
  ["declared", "cfg"],
  ["live", "cfg"],
])(
  "the official client configures a new radio from the %s %s export",
  async (source, format) => {
    const project = projectWith({ "fleet/fleet.yaml": MANIFEST }, SECRETS);
    let flags = "";
    if (source === "live") {
      const { connect } = await startSim();
      expect((await project.run(`apply n --yes ${connect}`)).code).toBe(0);
      flags = ` --live ${connect}`;
    }
    expect((await project.run(`export n --include-secrets --out @out.${format}${flags}`)).code).toBe(0);
    const { connect, official } = await startSim();
    expect(await official("--configure", join(project.root, `out.${format}`))).not.toMatch(/does not have|error/i);
    expect(await planOnceUp(project, connect)).toEqual({ status: "in-sync", changes: [] });
  },
  180_000,
);

test.each(["yaml", "cfg"])(
  "the official client's %s export imports as the radio itself does",
  async (format) => {
    const { connect, official } = await startSim();
    const original = projectWith({ "fleet/fleet.yaml": MANIFEST }, SECRETS);
    expect((await original.run(`apply n --yes ${connect}`)).code).toBe(0);
    const [byFile, byRadio] = [projectWith(), projectWith()];
    await official("--export-config", join(byFile.root, `in.${format}`));
    await byFile.run(`import @in.${format} --name n ${connect}`);
    await byRadio.run(`import ${connect.split(" ")[1]} --name n`);
    expect(byFile.node()).toEqual({ ...byRadio.node(), id: undefined });
    expect((await byFile.run("plan --detailed-exitcode")).code).toBe(0);
  },
  180_000,
);
