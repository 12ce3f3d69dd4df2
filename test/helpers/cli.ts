// Runs fleet as a user would, on files in a temporary folder and virtual radios on loopback. All of it ends with the test.
import { onTestFinished } from "bun:test";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { runCli } from "../../src/cli/run.ts";
import { serveTcp } from "../../src/sim/tcp-server.ts";
import { VirtualRadio } from "../../src/sim/virtual-radio.ts";
import { systemClock } from "../../src/support/clock.ts";
import { plainText } from "../../src/support/paint.ts";

export const ROOT = join(import.meta.dir, "../..");
export const FLEET = [process.execPath, join(ROOT, "src/cli/main.ts")];

/** A temporary folder that holds these files, by their relative paths. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "fleet-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** A manifest folder with one file. The state folder is beside it. */
export function manifestWith(text, files = {}) {
  return join(folderWith({ "fleet/fleet.yaml": text, ...files }), "fleet");
}

/** Runs a command line in this process. With `answers` there is a terminal to ask on. */
export async function fleet(argv, { env = {}, answers, terminal } = {}) {
  const result = { out: "", err: "", code: 0 };
  result.code = await runCli(argv, {
    out: (text) => (result.out += text),
    err: (text) => (result.err += text),
    paintOut: plainText,
    paintErr: plainText,
    env,
    terminal,
    ask:
      answers && (async (question) => (typeof answers[0] === "function" ? answers.shift()(question) : answers.shift())),
  });
  return { ...result, json: () => JSON.parse(result.out) };
}

/** Runs a command line in a process of its own, which is slower: for stdin, signals and the working folder. */
export async function spawnFleet(argv, { env = {}, cwd, stdin } = {}) {
  const options = { cwd, env: { PATH: process.env.PATH, ...env }, stdout: "pipe", stderr: "pipe" };
  const child = Bun.spawn([...FLEET, ...argv], {
    ...options,
    stdin: stdin === undefined ? "ignore" : Buffer.from(stdin),
  });
  const [out, err, code] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
  return { out, err, code, json: () => JSON.parse(out) };
}

/** A virtual radio on a free port. Pass `radio` to serve one that exists. */
export async function radioOnPort({ radio: given, ...options } = {}) {
  const radio = given ?? new VirtualRadio({ clock: systemClock, bootMs: 5, ...options });
  const server = await serveTcp(radio);
  onTestFinished(() => server.close());
  return { radio, url: server.url, port: server.port };
}

/** A line for a shell as its words, up to any pipe, redirection or comment. */
export function wordsOf(line) {
  const words = line.match(/"[^"]*"|'[^']*'|\S+/g) ?? [];
  const end = words.findIndex((word) => /^[|<>#&]/.test(word));
  return end < 0 ? words : words.slice(0, end);
}
