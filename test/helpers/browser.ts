import { chromium } from "playwright-core";

export const PHONE = { viewport: { width: 390, height: 844 }, isMobile: true, hasTouch: true };
export const DESKTOP = { viewport: { width: 1280, height: 800 } };

/** Debian's Chromium, which can reach nothing but 127.0.0.1. */
export function launchBrowser() {
  return chromium.launch({
    executablePath: Bun.which("chromium"),
    args: [
      "--disable-background-networking",
      "--disable-component-update",
      "--no-proxy-server",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ],
  });
}

/** A page in a profile of its own, with what it has requested and every error or warning of its console. */
export async function openPage(browser, url, options = DESKTOP) {
  const context = await browser.newContext({ locale: "en-GB", timezoneId: "Europe/Zurich", ...options });
  context.setDefaultTimeout(45_000);
  const page = await context.newPage();
  const [requests, complaints] = [[], []];
  page.on("request", (request) => requests.push(request.url()));
  page.on("websocket", (socket) => requests.push(socket.url().replace(/^ws/, "http")));
  page.on("console", (message) => ["error", "warning"].includes(message.type()) && complaints.push(message.text()));
  page.on("pageerror", (error) => complaints.push(String(error.stack)));
  await page.goto(url);
  return { page, requests, complaints };
}

/** Resolves when an element is visible that matches `locator` and holds `text`. */
export function see(locator, text) {
  return locator.filter({ hasText: text }).first().waitFor();
}
