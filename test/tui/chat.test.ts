import { expect, onTestFinished, test } from "bun:test";
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { say } from "../../src/sim/say.ts";
import { serveTcp } from "../../src/sim/tcp-server.ts";
import { systemClock } from "../../src/support/clock.ts";
import { agentOnMesh, eventually } from "../helpers/agent.ts";
import { fleet, folderWith } from "../helpers/cli.ts";
import { describeWith } from "../helpers/programs.ts";
import { usbBus } from "../link/usb-bus.ts";
import { listen } from "../sim/listener.ts";
import { meshOnPort, radioCalled } from "./mesh.ts";
import { startChat } from "./tmux.ts";

const PATIENCE_MS = 180_000;

/** Chats that share a home folder. They end with the test, before the folder that holds their sockets. */
function terminals() {
  const chats = [];
  onTestFinished(() => {
    for (const chat of chats) chat.kill();
  });
  const home = folderWith();
  const open = (argv, options) => chats[chats.push(startChat(home, argv, options)) - 1];
  return { home, open };
}

async function expectRestored(chat) {
  expect((await chat.see(/exit \d/)).trim()).toBe("the shell\nexit 0, modes restored");
  expect(chat.ask("#{alternate_on} #{cursor_flag} #{wrap_flag}")).toBe("0 1 1");
}

describeWith(["tmux"], "fleet chat in a terminal of 80×24", () => {
  test(
    "connects, receives, sends, changes tabs and size, outlasts a lost link, and quits",
    async () => {
      const { home, open } = terminals();
      const { radios, url, server } = await meshOnPort();
      const ridge = listen(radios.RDGE);
      const chat = open(["--log", "all.log"]);
      await chat.see("No radio found");
      chat.type(`${url.slice("tcp://".length)}\r`);
      await chat.see("No messages yet");

      say(radios.RDGE, "雪崩 🦊 \u001b]0;owned\u0007\u001b[2J", { channel: 1 });
      expect(await chat.see("雪崩")).toMatch(
        /^ Messages ●1 .*\n● \d\d:\d\d Ops\/RDGE: 雪崩 🦊 \\u001b]0;owned\\u001b\[2J 🔔\n/s,
      );
      expect(chat.ask("#{pane_title} #{window_bell_flag}")).toMatch(/^(?!owned).* 0$/);

      chat.type("ridge: 了解 👍");
      await chat.see(/ DM RDGE › ridge: 了解 👍 +11\/200/);
      await eventually(() => chat.ask("#{cursor_x},#{cursor_y}") === "25,22");
      chat.press("Enter");
      await chat.see(/\n {4}\d\d:\d\d DM\/BASE>RDGE: 了解 👍 ✓✓ delivered\n/);
      expect(ridge.texts()).toEqual(["了解 👍"]);

      for (const text of [
        /Ops +private/,
        /RDGE +Ridge +6\.0 +now/,
        "Nothing is being compared",
        /Theme +‹ Multicolour/,
      ]) {
        chat.press("C-t");
        await chat.see(text);
      }
      chat.press("Right", "F1");
      await chat.see("Everywhere");
      chat.press("C-t");
      chat.tmux("resize-window", "-x", "44", "-y", "12");
      await chat.see(/^ Messages .*\n(.*\n){8}─{44}\n DM RDGE › +0\/200\n.*Quit\n$/);
      chat.tmux("resize-window", "-x", "80", "-y", "24");
      await chat.see(/^─{80}$/m);

      await server.close();
      await chat.see("No link, trying again.");
      chat.type("kept for later\r");
      await chat.see("kept for later … queued");
      radios.BASE.powerCycle();
      const again = await serveTcp(radios.BASE, server.port);
      onTestFinished(() => again.close());
      chat.press("C-r");
      expect(await chat.see("kept for later ✓✓ delivered")).not.toContain("No link");

      chat.press("C-q");
      await expectRestored(chat);
      expect(readFileSync(join(home, "all.log"), "utf8").replace(/^.{20}/gm, "")).toBe(
        "Ops/RDGE: 雪崩 🦊 \\u001b]0;owned\\u0007\\u001b[2J\nDM/BASE>RDGE: 了解 👍\nDM/BASE>RDGE: kept for later\n",
      );
      expect(statSync(join(home, "all.log")).mode & 0o777).toBe(0o600);

      // The next run remembers the radio, the theme and the history, and answers as a bot.
      const next = open(["--bot"]);
      await next.see(`s to ${url}`);
      await next.see("kept for later ✓✓ delivered");
      expect(next.tmux("capture-pane", "-p", "-e")).toContain("38;5;214");
      say(radios.RDGE, "!null", { to: radios.BASE });
      await next.see("All is nothingness (bot) ✓✓ delivered");
      next.press("C-d");
      await next.see(/Last used +tcp:/);
      await eventually(() => !radios.BASE.port.client);
    },
    PATIENCE_MS,
  );

  test(
    "on a console, it finds the agent, spells what it cannot draw, and outlasts the agent",
    async () => {
      const { open } = terminals();
      const [gateway, peers] = [radioCalled("Base", "BASE"), { ridge: radioCalled("Ridge", "RDGE") }];
      const bench = await agentOnMesh({ clock: systemClock, gateway, peers });
      const chat = open(["--state-dir", bench.stateFolder], { env: { TERM: "linux" } });
      await chat.see("BASE · agent");
      say(bench.radios.ridge, "北京 👍 café");
      await chat.see(/\* \d\d:\d\d ShortTurbo\/RDGE: BeiJing :thumbsup: café/);
      chat.type("\u001b[[A");
      await chat.see("Everywhere");
      chat.type("\u001b[[A");
      await bench.stop();
      await chat.see("The agent has stopped");
      chat.type("anybody?\r");
      expect(await chat.see("Not sent.")).toContain("ShortTurbo > anybody?");
      await bench.start();
      await chat.seeNo("The agent has stopped");
      chat.press("Enter");
      await chat.see("anybody? + relayed");
      const [pid] = readFileSync(
        `/proc/${chat.ask("#{pane_pid}")}/task/${chat.ask("#{pane_pid}")}/children`,
        "utf8",
      ).split(" ");
      process.kill(Number(pid), "SIGTERM");
      await expectRestored(chat);
    },
    PATIENCE_MS,
  );

  test(
    "it waits for a USB port that comes late",
    async () => {
      const bus = usbBus();
      const chat = terminals().open(["--connect", "serial://auto"], { env: bus.env });
      await chat.see("Waiting up to 10 s for the port");
      bus.plug();
      await chat.see("· serial");
      chat.press("C-d");
      await chat.see(/USB +serial:.*CP2102/);
    },
    PATIENCE_MS,
  );

  test(
    "a log that cannot be written is an error before the screen is taken",
    async () => {
      const chat = terminals().open(["--log", "none/all.log"]);
      expect(await chat.see("exit 1")).toContain("error: Cannot write none/all.log");
    },
    PATIENCE_MS,
  );
});

test("without a terminal it points to send and listen", async () => {
  expect(await fleet(["chat", "--link", "usb"])).toMatchObject({
    code: 1,
    err: expect.stringContaining("needs a terminal"),
  });
});
