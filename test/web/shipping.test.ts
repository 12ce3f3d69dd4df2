import { afterAll, expect, test } from "bun:test";
import { cpSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const ROOT = join(import.meta.dir, "../..");
const folders = [];
afterAll(() => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

/** Prints the kind and length of every file that the document leads to, chunks included. */
const CRAWL = `
const found = {};
for (const path of (globalThis.due = ["/"])) {
  const text = await (await servePage(new Request("http://127.0.0.1" + path))).text();
  found[path.replace(/-\\w+\\./, ".")] = text.length;
  for (const [name] of text.matchAll(/\\w+-\\w{8,}\\.(js|css|svg)\\b/g))
    if (!due.includes("/assets/" + name)) due.push("/assets/" + name);
}
console.log(JSON.stringify(found));`;

/** A copy of the sources at `place`, with the libraries beside it and no tsconfig.json above it. */
function install(place) {
  const folder = mkdtempSync(join(tmpdir(), "fleet-page-"));
  folders.push(folder);
  cpSync(join(ROOT, "src"), join(folder, "app", place, "src"), { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
  writeFileSync(join(folder, "app/crawl.ts"), `import { servePage } from "./${place}/src/web/serve.ts";${CRAWL}`);
  return folder;
}

function run(folder, ...command) {
  const { stdout, stderr, exitCode } = Bun.spawnSync(command, { cwd: folder, timeout: 100_000 });
  expect(exitCode, stderr.toString()).toBe(0);
  return stdout.toString();
}

function expectWholePage(output) {
  const found = JSON.parse(output);
  for (const name of ["main.js", "main.css", "atlas.js", "plot.js"])
    expect(found[`/assets/${name}`]).toBeGreaterThan(9999);
}

test("the page is bundled from under node_modules", () => {
  expectWholePage(run(install("node_modules/fleet"), process.execPath, "app/crawl.ts"));
}, 120_000);

test("an executable holds the page, and needs no source", () => {
  const folder = install("checkout");
  run(folder, process.execPath, "build", "--compile", "app/crawl.ts", "--outfile", "crawl");
  for (const name of ["app", "node_modules"]) rmSync(join(folder, name), { recursive: true });
  expectWholePage(run(folder, join(folder, "crawl")));
}, 120_000);
