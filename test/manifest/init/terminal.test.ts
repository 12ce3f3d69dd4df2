import { expect, onTestFinished, test } from "bun:test";
import { join } from "node:path";
import { pickRadio } from "../../../src/cli/init-radio.ts";
import { plainText } from "../../../src/support/paint.ts";
import { FLEET, radioOnPort } from "../../helpers/cli.ts";
import { describeWith } from "../../helpers/programs.ts";
import { usbBus } from "../../link/usb-bus.ts";
import { projectWith } from "../import/project.ts";

/** `fleet init` in a terminal of its own, on a tmux server of its own. */
function startInit({ root, env }, busEnv) {
  const tmux = (...args) =>
    Bun.spawnSync(["tmux", "-u", "-f", "/dev/null", "-S", join(root, "tmux"), ...args], {
      env: { PATH: process.env.PATH, ...env, ...busEnv },
    }).stdout.toString();
  const script = '"$@" init; echo "exit $?"; read line';
  tmux("new-session", "-d", "-x", "100", "-y", "100", "-c", root, "sh", "-c", script, "sh", ...FLEET);
  // By its process id, as the socket's folder is removed first.
  const server = Number.parseInt(tmux("display-message", "-p", "#{pid}"), 10);
  onTestFinished(() => void process.kill(server));
  const screen = () => tmux("capture-pane", "-p");
  /** Waits for text to show, and then presses keys. */
  const on = async (text, ...keys) => {
    for (const end = Date.now() + 40_000; !screen().includes(text); await Bun.sleep(50))
      if (Date.now() > end) throw new Error(`No ${text} in:\n${screen()}`);
    if (keys.length > 0) tmux("send-keys", ...keys);
  };
  return { on, screen };
}

describeWith(["tmux"], "in a real terminal", () => {
  test("the guided start finds a radio on USB, asks again after a bad answer and hides the passphrase", async () => {
    const [project, bus] = [projectWith(), usbBus()];
    const { url } = bus.plug();
    const { on, screen } = startInit(project, bus.env);
    await on("Start from", "Enter");
    await on("CP2102", "Enter");
    await on("Region, such as", "Enter");
    await on("cannot be blank", "eu_868", "Enter");
    await on("Modem preset", "Down", "Enter");
    await on("Private channels", "Team,Ops", "Enter");
    await on("Passphrase for", "several unguessable words", "Enter");
    await on("The passphrase again", "several unguessable words", "Enter");
    await on("Name of this node", "Enter");
    await on("Long name", "Hut", "Enter");
    await on("Short name", "Enter");
    await on("GitHub workflows", "Enter");
    await on("exit 0");
    expect(screen()).toMatch(/Short name\n.*3301/);
    expect(screen()).not.toContain("unguessable");
    expect(await project.secret("fleet")).toBe("several unguessable words");
    expect(project.node("gateway")).toMatchObject({ connect: url, owner: { long_name: "Hut", short_name: "3301" } });
    expect(project.declared("profiles").base).toMatchObject({
      channels: ["Team", "Ops"],
      config: { lora: { region: "EU_868", modem_preset: "LONG_SLOW" } },
    });
  }, 120_000);

  test("Ctrl-C leaves nothing behind", async () => {
    const project = projectWith();
    const { on } = startInit(project, usbBus().env);
    await on("Start from", "Enter");
    await on("Which radio", "C-c");
    await on("exit 1");
    expect(project.contents()).toEqual([]);
  }, 120_000);
});

test("the picker scans the slow links when asked, and says which it could not", async () => {
  const { url } = await radioOnPort();
  const wide = { found: [{ link: "mdns", url, name: "HUT" }], problems: [{ link: "ble", message: "No adapter." }] };
  const search = async ({ links } = {}) => (links ? { found: [], problems: [] } : wide);
  const [answers, lines] = [["1", ""], []];
  const io = { env: {}, err: (text) => lines.push(text), paintErr: plainText, ask: async () => answers.shift() };
  const radio = await pickRadio({ file: projectWith().manifests }, io, search);
  expect([radio.url, radio.live.build.nodeNumber]).toEqual([url, 0x11223301]);
  expect(lines.join("")).toContain(`ble: No adapter.\n  1. ${url} (HUT)\n`);
});
