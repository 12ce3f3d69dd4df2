import { expect, onTestFinished, test } from "bun:test";
import { join } from "node:path";
import { MAIN_MENU } from "../../src/cli/menu.ts";
import { parseCommandLine } from "../../src/cli/parse-args.ts";
import { FLEET, fleet, folderWith, manifestWith, ROOT, spawnFleet, wordsOf } from "../helpers/cli.ts";

test.each([
  ["plann", 'fleet has no command "plann". Did you mean "plan"?'],
  ["apply --tagg x", 'Unknown flag "--tagg". Did you mean "--tag"?'],
  ["apply --tag --yes", "--tag needs a value."],
  ["apply --yes=false", "--yes takes no value."],
  ["plan -f a -f b", "--file is given twice."],
  ["plan --format jsn", 'Did you mean "json"?'],
  ["plan --parallel 0", "from 1 to 1000"],
  ["show", "fleet show needs NODE."],
  ["show a b", "takes only NODE."],
  ["validate -f nowhere", "There is no nowhere."],
  [`plan gatway -f ${ROOT}/fleet`, 'Did you mean "gateway"?'],
  [`plan --tag camp -f ${ROOT}/fleet`, 'No node has the tag "camp".'],
  ["sim --fault nope", "is not a fault"],
])("fleet %s", async (line, message) => {
  expect(await fleet(line.split(" "))).toMatchObject({ code: 1, out: "", err: expect.stringContaining(message) });
});

test("a negative number is an argument or a flag's value", () => {
  const command = { args: "[WORD…]", flags: { power: { type: "integer", range: [-9, 9] } } };
  expect(parseCommandLine("fleet", command, ["-7.98", "--power", "-5", "-.5", "x"])).toEqual({
    args: ["-7.98", "-.5", "x"],
    flags: { power: -5 },
  });
});

async function* commandsOf(name, menu) {
  for (const [word, { load }] of Object.entries(menu.commands)) {
    const entry = (await load()).default;
    if ("run" in entry) yield [`${name} ${word}`, entry];
    else yield* commandsOf(`${name} ${word}`, entry);
  }
}

test("every command has help, with examples that it would accept", async () => {
  for await (const [name, command] of commandsOf("fleet", MAIN_MENU)) {
    expect((await fleet([...name.split(" ").slice(1), "--help"])).out).toContain(command.examples[0]);
    for (const example of command.examples) {
      const words = wordsOf(example.slice(example.indexOf(name) + name.length));
      expect(() => parseCommandLine(name, command, words)).not.toThrow();
    }
  }
}, 60_000);

test("validate lists every fault, and needs no secret", async () => {
  const bad = await fleet([
    "validate",
    "-f",
    manifestWith("nodes:\n  a: { idd: 1, private_key: { env: UNSET } }\n  b: { via: c }"),
  ]);
  expect(bad.code).toBe(1);
  expect(bad.out).toMatch(
    /^\S+fleet.yaml:2:8: error: .*\n\S+fleet.yaml:3:13: error: .*\nNot valid: 2 errors, 0 warnings.\n$/,
  );
  expect(await fleet(["-f", join(ROOT, "fleet"), "validate"])).toMatchObject({
    code: 0,
    out: "Valid: 3 nodes, 2 profiles, 2 channels, 0 warnings.\n",
  });
});

test("show gives each value's place and the frequency, and no secret", async () => {
  const text =
    "channels: { L: { name: '', psk: default } }\nprofiles:\n  p: { channels: [L], config: { lora: { region: US } } }\nnodes:\n  a: { profiles: [p], config: { network: { wifi_psk: hunter2hunter2 } } }";
  const { out } = await fleet(["show", "a", "-f", manifestWith(text)]);
  expect(out).toMatch(/config.lora.region +US +\S+fleet.yaml:3\n/);
  expect(out).toMatch(/config.network.wifi_psk +hidden +\S+fleet.yaml:5\n/);
  expect(out).toEndWith("Frequency: 906.875 MHz (slot 20 of 104, LongFast)\n");
});

test("the demo ends in sync, and leaves nothing behind", async () => {
  const cwd = folderWith();
  const { code, out, err } = await spawnFleet(["demo"], { cwd });
  expect([code, err, [...new Bun.Glob("**").scanSync({ cwd, dot: true })]]).toEqual([0, "", []]);
  expect(out.match(/^Apply: 3 applied and verified/gm)).toHaveLength(2);
  expect(out.trimEnd()).toEndWith("Plan: 3 in sync. 0 reboots.");
}, 60_000);

test("the example applies to the radios of fleet sim, which stops on SIGTERM", async () => {
  const sim = Bun.spawn([...FLEET, "sim", "--nodes", "2", "--port", "0"], { stdout: "pipe" });
  onTestFinished(() => sim.kill("SIGKILL"));
  const { value } = await sim.stdout.getReader().read();
  const banner = Buffer.from(value).toString();
  expect(banner).toContain("ready");
  const urls = banner.match(/tcp:\S+/g);
  const files = {};
  for (const name of new Bun.Glob("*").scanSync(join(ROOT, "fleet"))) {
    files[`fleet/${name}`] = (await Bun.file(join(ROOT, "fleet", name)).text()).replace(
      /tcp:\S+440(\d)/g,
      (_, digit) => urls[digit - 3],
    );
  }
  const cwd = folderWith(files);
  expect((await spawnFleet(["apply", "--yes"], { cwd })).out).toContain(
    "Apply: 2 applied and verified, 1 skipped. 2 reboots.",
  );
  sim.kill();
  expect(await sim.exited).toBe(0);
}, 60_000);
