// The demo's agent and a page on it, for the suites that use Chromium. All of it ends with the test.
import { afterAll, beforeAll, expect, onTestFinished, test } from "bun:test";
import { startDemo } from "../../src/demo/watch.ts";
import { servePage } from "../../src/web/serve.ts";
import { eventually } from "../helpers/agent.ts";
import { launchBrowser, openPage } from "../helpers/browser.ts";

const PATIENCE_MS = 120_000;

export function slowTest(name, body) {
  test(name, body, PATIENCE_MS);
}

/** Gives `visit(url, options)`, which opens a page in one browser for the whole suite. */
export function withBrowser() {
  let browser = null;
  beforeAll(async () => {
    browser = await launchBrowser();
  }, PATIENCE_MS);
  afterAll(() => browser?.close(), PATIENCE_MS);
  return async (url, options) => {
    const opened = await openPage(browser, url, options);
    onTestFinished(() => opened.page.context().close());
    return opened;
  };
}

/** The mesh of `fleet demo --watch`, with nothing happening in it that the test does not cause. */
export async function quietDemo(options = {}) {
  const demo = await startDemo({ page: servePage, lively: false, pastMs: 0, log() {}, ...options });
  onTestFinished(() => demo.stop());
  await eventually(() => demo.agent.hub.link.connected);
  return demo;
}

/** The page asked only these origins, and its console holds nothing but what `excused` matches. */
export function expectClean({ requests, complaints }, urls, excused = /^$/) {
  const origins = (list) => [...new Set(list.map((url) => new URL(url).origin))].sort();
  expect(origins(requests)).toEqual(origins([urls].flat()));
  expect(complaints.filter((complaint) => !excused.test(complaint))).toEqual([]);
}

export function openView(page, title) {
  return page.getByRole("navigation", { name: "Views" }).getByRole("link", { name: title }).click();
}
