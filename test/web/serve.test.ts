import { describe, expect, test } from "bun:test";
import { buildPage } from "../../src/web/build.ts";
import { describePolicy } from "../../src/web/policy.ts";
import { servePage } from "../../src/web/serve.ts";

const ask = (path, headers = {}, options = {}, method = "GET") =>
  servePage(new Request(`http://127.0.0.1${path}`, { headers, method }), options);

describe("serving the page", () => {
  test("the document names only its own files, which are kept for good", async () => {
    const page = await ask("/");
    expect(page.headers.get("cache-control")).toBe("no-cache");
    const files = [...(await page.text()).matchAll(/(?:href|src)="([^"]+)"/g)].map(([, path]) => path);
    expect(files.map((path) => path.replace(/-\w+\./, "."))).toEqual([
      "assets/icon.svg",
      "assets/main.css",
      "assets/main.js",
    ]);
    for (const file of files) expect((await ask(`/${file}`)).headers.get("cache-control")).toContain("immutable");
  });

  test.each([
    ["gzip, deflate, br", true],
    ["GZIP;q=0.5", true],
    ["gzip;q=0, identity", false],
    ["br", false],
    ["", false],
  ])("Accept-Encoding: %p", async (accepted, isZipped) => {
    const response = await ask("/", { "accept-encoding": accepted });
    expect(response.headers.get("content-encoding")).toBe(isZipped ? "gzip" : null);
    const bytes = await response.bytes();
    expect(new TextDecoder().decode(isZipped ? Bun.gunzipSync(bytes) : bytes)).toStartWith("<!doctype html>");
  });

  test("an unchanged document is not sent again, but a changed policy is", async () => {
    const tag = (await ask("/")).headers.get("etag");
    const again = await ask("/", { "if-none-match": `W/${tag}` }, { mapTiles: "http://127.0.0.1:1/{z}/{x}/{y}.png" });
    expect([again.status, await again.text()]).toEqual([304, ""]);
    expect(again.headers.get("content-security-policy")).toContain("img-src 'self' data: http://127.0.0.1:1;");
    expect((await ask("/", { "if-none-match": tag, "accept-encoding": "gzip" })).status).toBe(200);
  });

  test("anything else is left to the API", async () => {
    for (const path of ["/api/health", "/assets/", "/assets/../serve.ts", "/assets/constructor", "/page/main.tsx"])
      expect(await ask(path)).toBeUndefined();
    expect(await ask("/", {}, {}, "POST")).toBeUndefined();
  });

  test("all its files together are under 200 KB compressed, and the libraries stand apart", async () => {
    const files = Object.entries(await buildPage());
    expect(files.reduce((sum, [, { text }]) => sum + Bun.gzipSync(text).length, 0)).toBeLessThan(200_000);
    const holders = (word) =>
      files.filter(([path, { text }]) => path.endsWith(".js") && text.includes(word)).map(([path]) => path);
    expect(holders("leaflet-container")).toEqual([expect.stringContaining("/atlas-")]);
    expect(holders("u-cursor-x")).toEqual([expect.stringContaining("/plot-")]);
  });
});

describe("the policy", () => {
  const imagesOf = (tiles) => /img-src 'self' data:([^;]*)/.exec(describePolicy(tiles))[1].trim();

  test("allows nothing inline, evaluated or foreign", () => {
    expect(describePolicy(undefined)).toStartWith("default-src 'none'; script-src 'self'; style-src 'self';");
    expect(describePolicy(undefined)).not.toMatch(/unsafe|\*|http/);
  });

  test.each([
    ["https://tiles.example.org/{z}/{x}/{y}.png?key=secret", "https://tiles.example.org"],
    [
      "http://{s}.example.org:81/{z}/{x}/{y}",
      "http://a.example.org:81 http://b.example.org:81 http://c.example.org:81",
    ],
    ["https://x;script-src/{z}/{x}/{y}", ""],
  ])("takes images from the origin of %s", (tiles, sources) => expect(imagesOf(tiles)).toBe(sources));
});
