import { expect, onTestFinished } from "bun:test";
import { tamper } from "../../src/demo/valley-mesh.ts";
import { say } from "../../src/sim/say.ts";
import { eventually } from "../helpers/agent.ts";
import { PHONE, see } from "../helpers/browser.ts";
import { FLEET, folderWith } from "../helpers/cli.ts";
import { describeWith } from "../helpers/programs.ts";
import { expectClean, openView, quietDemo, slowTest, withBrowser } from "./dashboard.ts";

/** Chromium itself reports every request that a stopped agent does not answer. */
const UNANSWERED = /net::ERR_(CONNECTION|EMPTY|SOCKET)|WebSocket connection to/;

async function spawnDemo(port, folder) {
  const command = [...FLEET, "demo", "--watch", "--port", port, "--state-dir", folder];
  const child = Bun.spawn(command, { stdin: "ignore", stderr: "ignore" });
  const stop = () => {
    child.kill();
    return child.exited;
  };
  onTestFinished(stop);
  const { value } = await child.stdout.getReader().read();
  return { url: /http:\S+/.exec(new TextDecoder().decode(value))[0], stop };
}

describeWith(["chromium"], "the live page", () => {
  const visit = withBrowser();

  slowTest("drift appears and clears without a reload", async () => {
    const demo = await quietDemo();
    const opened = await visit(demo.url);
    const { page } = opened;
    const base = page.getByRole("rowgroup", { name: "base" });
    await see(base, "In sync");
    await page.evaluate("window.isFirstLoad = true");

    tamper(demo.radios.base, "config.lora.hop_limit", 7);
    void demo.agent.recheck(["base"]);
    await see(base.getByRole("list", { name: "Changes" }), /config\.lora\.hop_limit\s+7 → 3/);
    await see(base, "fleet apply base");
    await see(page.getByRole("heading", { level: 1 }), /of 5 nodes needs? attention/);
    expect(await page.locator("tbody").first().getAttribute("aria-label")).toBe("base");
    await see(page.getByRole("region", { name: "Applies and drift" }), "base Drifted");

    tamper(demo.radios.base, "config.lora.hop_limit", 3);
    await base.getByRole("button", { name: "Check again" }).click();
    await see(base, "In sync");
    expect(await base.getByRole("list").count()).toBe(0);
    expect(await page.evaluate("window.isFirstLoad")).toBe(true);
    expectClean(opened, demo.url);
  });

  slowTest("a message goes out from a phone, and its reply comes in", async () => {
    const demo = await quietDemo();
    const opened = await visit(`${demo.url}#/messages`, PHONE);
    const { page } = opened;
    await page.getByRole("button", { name: "New direct message" }).click();
    await page.getByRole("searchbox", { name: "Name or id" }).fill("valley hut");
    await page.getByRole("dialog").getByRole("link", { name: "Valley Hut" }).click();

    const [field, length] = [page.getByLabel("Message to Valley Hut"), page.getByLabel("Length")];
    await field.fill("Grüße ☕ ".repeat(20));
    await see(length, "239 bytes, sent in 2 parts");
    await field.fill("x".repeat(2001));
    await see(length, "too long");
    await field.press("Enter");
    await field.fill("Radio check ☕");
    await see(length, "15 / 200 bytes");
    await page.getByRole("button", { name: "Send" }).click();

    await see(page.locator(".message.out"), /Radio check ☕.*Delivered/);
    await see(page.locator(".message.in"), "Hut here. Loud and clear.");
    expect([await page.locator(".message").count(), await field.inputValue()]).toEqual([2, ""]);

    await openView(page, "Fleet");
    say(demo.radios.medic, "Anybody there?", { channel: 1 });
    await page.getByRole("link", { name: "Messages 1 unread" }).click();
    await page.getByRole("link", { name: /Rescue.*Anybody there\? Unread/ }).click();
    await page.getByRole("link", { name: "Messages", exact: true }).waitFor();
    expectClean(opened, demo.url);
  });

  slowTest("fleet demo --watch restarts, and the page recovers with its draft", async () => {
    // Marked as the demo's own, the folder gets no invented past.
    const folder = folderWith({ demo: "" });
    const first = await spawnDemo("0", folder);
    const opened = await visit(`${first.url}#/messages/channel:1`);
    const { page } = opened;
    const [state, field] = [page.getByRole("status", { name: "Connection" }), page.getByLabel("Message to Rescue")];
    await see(state, "Live");
    await field.fill("Do you hear me?");

    expect(await first.stop()).toBe(0);
    await see(state, "Offline");
    await see(page.getByRole("alert"), "No connection to the agent.");
    await field.press("Enter");
    await see(page.getByRole("alert"), "Not sent. The agent does not answer.");

    await spawnDemo(new URL(first.url).port, folder);
    await see(state, "Live");
    await page.locator(".banners .notice").waitFor({ state: "detached" });
    await field.press("Enter");
    await see(page.locator(".message.out"), /Do you hear me\?.*(Sent|Relayed|Delivered)/);
    expectClean(opened, first.url, UNANSWERED);
  });

  slowTest("with its WebSocket blocked, the page says so and misses nothing", async () => {
    const demo = await quietDemo();
    const { page } = await visit("about:blank");
    await page.clock.install();
    let isBlocked = true;
    await page.routeWebSocket(/events/, (socket) => (isBlocked ? socket.close() : socket.connectToServer()));
    await page.goto(`${demo.url}#/messages/channel:1`);
    await see(page.getByRole("status"), "Live updates are blocked.");
    await see(page.getByRole("log"), "No messages yet");

    say(demo.radios.hut, "Said in the gap", { channel: 1 });
    await eventually(() => demo.agent.offers.history.messageCount === 1);
    isBlocked = false;
    await page.clock.fastForward(10_000);
    await see(page.getByRole("status", { name: "Connection" }), "Live");
    await see(page.getByRole("log"), "Said in the gap");

    // A socket that dies without a word is noticed by its silence.
    isBlocked = true;
    await page.clock.fastForward(40_000);
    await see(page.getByRole("status", { name: "Connection" }), /Offline|Delayed/);
  });
});
