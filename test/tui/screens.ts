// Makes the pictures of docs/chat.md from a real fleet chat on the demo mesh: bun test/tui/screens.ts
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startDemo } from "../../src/demo/watch.ts";
import { say } from "../../src/sim/say.ts";
import { launchBrowser } from "../helpers/browser.ts";
import { ROOT } from "../helpers/cli.ts";
import { pictureOf, STYLE } from "./picture.ts";
import { startChat } from "./tmux.ts";

const home = mkdtempSync(join(tmpdir(), "fleet-"));
const stateDir = join(home, "state");
const demo = await startDemo({ stateDir, lively: false });
const open = (theme, env) => startChat(home, ["--state-dir", stateDir, "--theme", theme], { env });
const chats = [open("multicolour"), open("amber"), open("green"), open("grey"), open("amber", { TERM: "linux" })];
const browser = await launchBrowser();

async function capture(chat, text, ...keys) {
  if (keys.length > 0) chat.press(...keys);
  await chat.see(text);
  // tmux may have read only a part of the frame.
  await Bun.sleep(500);
  return pictureOf(chat.tmux("capture-pane", "-p", "-e", "-N"));
}

async function save(name, pictures) {
  const page = await browser.newPage({ viewport: { width: 1470, height: 900 } });
  await page.setContent(`<!doctype html><style>${STYLE}</style>${pictures.join("")}`);
  await page.locator("body").screenshot({ path: join(ROOT, `docs/images/${name}.png`) });
}

try {
  const [chat, ...themed] = chats;
  for (const each of chats) await each.see("Messages");
  await demo.drift();
  chat.type("hut: ping\r");
  await chat.see("Loud and clear");
  chat.type("Rescue: Weather window closes at 15:00. All teams report in.\r");
  await chat.see("relayed");
  chat.type("medic: Two more on the way with a stretcher");
  say(demo.radios.hiker, "山小屋まであと2キロです。雪が強くなってきました ⛄");
  await chat.see("山小屋");
  say(demo.radios.medic, "We need a second stretcher at the lower bridge 🙏", { to: demo.radios.base });
  await save("chat", [await capture(chat, "lower bridge")]);
  await save("chat-themes", await Promise.all(themed.map((each) => capture(each, "lower bridge"))));
  await save("chat-tabs", [
    await capture(chat, "narrow the list", "Tab"),
    await capture(chat, "Declared on", "C-t"),
    await capture(chat, "Hardware", "C-t"),
    await capture(chat, "Last heard", "Down", "Enter"),
    await capture(chat, "hop_limit", "C-t", "Down"),
    await capture(chat, "Theme", "C-t"),
    await capture(chat, "Everywhere", "F1"),
    await capture(chat, "Agent", "C-d"),
  ]);
} finally {
  for (const chat of chats) chat.kill();
  await Promise.all([browser.close(), demo.stop()]);
  rmSync(home, { recursive: true, force: true });
}
