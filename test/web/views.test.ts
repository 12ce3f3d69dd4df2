import { expect, onTestFinished } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { encode } from "uqr";
import { agentFolder } from "../../src/agent/folders.ts";
import { HISTORY_FILE } from "../../src/agent/history/service.ts";
import { tamper } from "../../src/demo/valley-mesh.ts";
import { say, sayNodeInfo, sayPosition } from "../../src/sim/say.ts";
import { eventually } from "../helpers/agent.ts";
import { PHONE, see } from "../helpers/browser.ts";
import { folderWith } from "../helpers/cli.ts";
import { describeWith } from "../helpers/programs.ts";
import { seedHistory } from "../helpers/seed-history.ts";
import { expectClean, openView, quietDemo, slowTest, withBrowser } from "./dashboard.ts";

const HUT = "!11223303";
const NAME = "=1+1<img src=x onerror=f()>";
const TEXT = `<script>f()</script><b>bold</b> &amp; ${"W".repeat(100)}`;
const TILE = '<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>';

/** Runs in the page. Letters grow by about a half, whichever font the machine has, and the spacing stays. */
function widthInWideFont() {
  const root = globalThis.document.documentElement;
  root.style.fontSizeAdjust = "0.8";
  const width = root.scrollWidth;
  root.style.fontSizeAdjust = "";
  return width;
}

describeWith(["chromium"], "the views", () => {
  const visit = withBrowser();

  slowTest("markup from the mesh stays text in every view, and every view fits a small phone", async () => {
    const demo = await quietDemo({ pastMs: 3_600_000 });
    const { hut } = demo.radios;
    tamper(hut, "owner.long_name", NAME);
    sayNodeInfo(hut);
    sayPosition(hut, { lat: 40.35, lon: -105.6 });
    say(hut, TEXT, { channel: 1 });
    const opened = await visit(demo.url, { ...PHONE, viewport: { width: 320, height: 640 } });
    const { page, requests } = opened;
    await see(page.locator("main"), NAME);
    expect(requests.filter((url) => /plot|atlas/.test(url))).toEqual([]);

    for (const [address, text, part] of [
      ["fleet", NAME],
      ["messages", TEXT],
      ["messages/channel:1", TEXT],
      [`messages/${HUT}`, NAME],
      ["nodes", NAME],
      [`nodes/${HUT}`, NAME, ".uplot"],
      [`map/${HUT}`, NAME, ".leaflet-control-scale"],
      ["stats", NAME, ".uplot"],
      ["channels", "Rescue"],
      [`nowhere/${encodeURIComponent(NAME)}`, "There is no such page"],
    ]) {
      await page.goto(`${demo.url}#/${address}`);
      await see(page.locator("main"), text);
      if (part) await page.locator(part).first().waitFor();
      expect(await page.locator("body :is(img, script, b)").count(), address).toBe(0);
      expect(await page.evaluate("document.documentElement.scrollWidth"), address).toBe(320);
      expect(await page.evaluate(widthInWideFont), `${address} in a wide font`).toBe(320);
    }

    await openView(page, "Nodes");
    await page.getByRole("searchbox").fill("onerror");
    await page.getByRole("link", { name: "Base Camp" }).waitFor({ state: "detached" });
    const [file] = await Promise.all([page.waitForEvent("download"), page.getByLabel("Download CSV").click()]);
    const rows = parse(readFileSync(await file.path()), { bom: true, columns: true });
    expect(rows).toMatchObject([{ id: HUT, long_name: `'${NAME}`, longitude: expect.stringMatching(/^-105\.6/) }]);
    expectClean(opened, demo.url);
    await expect(page.evaluate("document.body.innerHTML = '<b>'")).rejects.toThrow("TrustedHTML");
  });

  slowTest("a long history is paged, searched and sorted from the keyboard", async () => {
    const stateDir = folderWith({ demo: "" });
    seedHistory(join(agentFolder(stateDir, "base"), HISTORY_FILE), { nodes: 150, messages: 600 });
    const demo = await quietDemo({ stateDir });
    const opened = await visit(demo.url);
    const { page } = opened;
    const { keyboard } = page;
    await see(page.getByRole("status", { name: "Connection" }), "Live");
    await keyboard.press("2");
    const texts = () => page.locator(".message > p").allTextContents();
    await eventually(async () => (await texts()).length === 60);

    const top = await page.locator(".message").first().elementHandle();
    const place = await top.evaluate((element) => {
      element.closest("[role=log]").scrollTop = 0;
      return element.getBoundingClientRect().top;
    });
    await eventually(async () => (await texts()).length === 120);
    expect((await top.boundingBox()).y).toBeCloseTo(place, -1);

    const { items } = await (await fetch(`${demo.url}/api/messages/page?conversation=channel:0&after=0`)).json();
    const wanted = items[30].text;
    await keyboard.press("/");
    await keyboard.insertText(wanted.toUpperCase());
    await page.locator(`a[href$="/${items[30].id}"]`).press("Enter");
    await see(page.locator(".message.found"), wanted);
    expect((await texts()).slice(0, 60)).toEqual(items.slice(0, 60).map(({ text }) => text));
    await page.getByRole("button", { name: "Latest" }).press("Enter");
    await page.locator(".message.found").waitFor({ state: "detached" });

    await keyboard.press("3");
    await see(page.getByRole("navigation", { name: "Pages" }), "1–100 of 158");
    await page.getByRole("button", { name: "Signal" }).press("Enter");
    await page.locator("[aria-sort=descending]", { hasText: "Signal" }).waitFor();
    const signals = (await page.locator("td:nth-child(4) .gauge").allTextContents()).map(Number.parseFloat);
    expect(new Set(signals).size).toBeGreaterThan(5);
    expect(signals).toEqual(signals.toSorted((one, other) => other - one));

    await keyboard.press("?");
    await page.getByRole("dialog", { name: "Keyboard shortcuts" }).waitFor();
    await keyboard.press("Escape");
    await page.getByRole("button", { name: "Switch to dark" }).press("Enter");
    await page.reload();
    await page.locator("html[data-theme=dark]").waitFor();
    expectClean(opened, demo.url);
  });

  slowTest("with a token: sign-in, the join code, declared tiles and sign-out", async () => {
    const answer = () => new Response(TILE, { headers: { "content-type": "image/svg+xml" } });
    const tiles = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch: answer });
    onTestFinished(() => tiles.stop(true));
    const token = "a token that is long enough";
    const demo = await quietDemo({ http: { token, showSecrets: true, mapTiles: `${tiles.url}{z}/{x}/{y}.svg` } });
    sayPosition(demo.radios.hut, { lat: 40.35, lon: -105.6 });
    const opened = await visit(`${demo.url}#/channels`);
    const { page, requests } = opened;
    for (const typed of ["wrong", token]) {
      await page.getByLabel("Token").fill(typed);
      await page.keyboard.press("Enter");
      if (typed !== token) await see(page.getByRole("alert"), "Not signed in.");
    }

    const rescue = page.getByRole("region", { name: "Rescue" });
    await see(rescue, /Private key.*Fingerprint[\da-f]{8}.*baseridgehutmedicscout/);
    expect(requests.filter((url) => url.includes("join"))).toEqual([]);
    await rescue.getByRole("button", { name: "Join code" }).click();
    const link = await page.getByLabel("Link").inputValue();
    expect(link).toStartWith("https://meshtastic.org/e/?add=true#");
    const { data } = encode(link, { ecc: "M", border: 4 });
    const drawn = await page
      .locator("[aria-label='QR code'] path")
      .evaluate(
        (path, rows) => rows.map((row, y) => row.map((_, x) => path.isPointInFill({ x: x + 0.5, y: y + 0.5 }))),
        data,
      );
    expect(drawn).toEqual(data);
    await page.keyboard.press("Escape");

    await openView(page, "Map");
    await page.locator(".leaflet-tile-loaded").first().waitFor();
    // The one node with a position is in the middle.
    await page.getByRole("application").click();
    await see(page.getByRole("region", { name: "Chosen node" }), /Valley Hut.*40\.35000, -105\.60000/);
    tiles.reload({ fetch: () => new Response(null, { status: 404 }) });
    await page.getByRole("button", { name: "Zoom out" }).click();
    await see(page.locator("main"), "No tiles here");
    await page.getByRole("button", { name: "Sign out" }).click();
    await page.getByLabel("Token").waitFor();
    expectClean(opened, [demo.url, tiles.url.href], /status of 40[14]/);
  });

  slowTest("no join code without show_secrets; an unknown node; a networked radio's report", async () => {
    const demo = await quietDemo();
    const { page } = await visit(`${demo.url}#/channels`);
    await see(page.locator("main"), /Rescue.*show_secrets: true/);
    expect(await page.getByRole("button", { name: /Join/ }).count()).toBe(0);
    await page.goto(`${demo.url}#/nodes/!00000bad`);
    await see(page.locator("main"), "This could not be loaded");

    const report = { radio: { frequency: 913.125 }, wifi: { rssi: "<b>" }, memory: null };
    await page.route("**/api/status?", (route) => route.fulfill({ json: { reportOk: true, report } }));
    await openView(page, "Stats");
    await see(page.getByRole("region", { name: "The radio's own report" }), /Frequency913\.125\sMHz$/);

    const fleet = await (await fetch(`${demo.url}/api/fleet`)).json();
    fleet.nodes.find(({ isGateway }) => isGateway).heard.channelUtilization = 42.5;
    await page.routeWebSocket("**/api/events", (socket) => socket.close());
    await page.route("**/api/fleet?", (route) => route.fulfill({ json: fleet }));
    await page.reload();
    await see(page.locator("main"), /Channel use42\.5%.*Channel busy42\.5%/);
  });
});
