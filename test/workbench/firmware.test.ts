import { expect, test } from "bun:test";
import { mkdirSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fleet } from "../helpers/cli.ts";
import { pioIn, standIns } from "./stand-ins.ts";

function withPio(run) {
  const checkout = pioIn(run);
  const programs = standIns({ pio: checkout.pio });
  return {
    ...programs,
    root: checkout.root,
    run: (...argv) => fleet(argv, { env: { ...programs.env, ...checkout.env } }),
  };
}

test.each([
  [[], "heltec-v3 mesh-tab t-beam-1w native rak4631"],
  [["--architecture", "ESP32S3"], "heltec-v3 mesh-tab t-beam-1w"],
  [["--supported"], "heltec-v3 rak4631"],
  [["--support-level", "3"], "t-beam-1w"],
  [["--board-level", "extra"], "mesh-tab"],
  [["tbeam", "lilygo"], "t-beam-1w"],
])("fleet boards %j", async (filter, names) => {
  const { boards } = (await withPio().run("boards", "--format", "json", ...filter)).json();
  expect(boards.map(({ env }) => env).join(" ")).toBe(names);
});

test("a board's options are shown without secrets, and a wrong name or checkout is explained", async () => {
  const { run, env } = withPio();
  expect((await run("boards", "--show", "Heltec_V3")).out).toMatch(/-D HELTEC_V3\n.*WIFI_PSK= \(masked\)/);
  expect((await run("build", "rak4361")).err).toContain('Did you mean "rak4631"?');
  expect((await fleet(["boards"], { env })).err).toContain("Set MESHTASTIC_FIRMWARE_ROOT");
  expect((await fleet(["boards"], { env: { ...env, MESHTASTIC_FIRMWARE_ROOT: env.PATH } })).err).toContain(
    "no platformio.ini",
  );
});

test("fleet build lists the files of this build, and not those of an earlier commit", async () => {
  const { run, calls, root } = withPio((args, call) => {
    const folder = join(call.root, ".pio/build/rak4631");
    mkdirSync(folder, { recursive: true });
    for (const name of ["firmware-rak4631-2.7.26.aaaaaaa.uf2", "firmware-rak4631-2.7.26.fffffff.uf2", "main.o"])
      writeFileSync(join(folder, name), "");
    utimesSync(join(folder, "firmware-rak4631-2.7.26.fffffff.uf2"), 1, 1);
    return { out: `ran ${args.at(-1)}\n` };
  });
  const { out, err } = await run("build", "rak4631", "--clean", "-D", "DEBUG_HEAP=1", "-D", "QUIET");
  expect(out).toBe(`${root}/.pio/build/rak4631/firmware-rak4631-2.7.26.aaaaaaa.uf2\n`);
  expect(err).toBe("ran clean\nran mtjson\n");
  expect(calls.at(-1)).toMatchObject({
    cwd: root,
    env: { PLATFORMIO_BUILD_FLAGS: "-DDEBUG_HEAP=1 -DQUIET", PLATFORMIO_SETTING_ENABLE_TELEMETRY: "no" },
  });
  expect((await run("build", "rak4631", "-D", "A=two words")).err).toContain("may hold only letters");
});

test("a build that fails is an error with its last lines", async () => {
  const { code, err } = await withPio(() => ({ err: "main.cpp:1: error: oops\n", code: 1 })).run("build", "rak4631");
  expect([code, err]).toEqual([1, expect.stringMatching(/pio failed with exit code 1.*\n {2}main.cpp:1: error: oops/)]);
});
