import { expect, test } from "bun:test";
import { chmodSync } from "node:fs";
import { dirname, join } from "node:path";
import { FLEET, fleet, manifestWith } from "../helpers/cli.ts";
import { describeWith } from "../helpers/programs.ts";

const MANIFEST = "nodes: { ridge: { tags: [high] }, river: , base: }";

test.each([
  ["pl", ["plan"]],
  ["plan -f FILE ri", ["ridge", "river"]],
  ["-f FILE apply --yes ridge ", ["river", "base"]],
  ["show -f FILE base ", []],
  ["plan -f FILE --tag ", ["high"]],
  ["plan --format m", ["markdown"]],
  ["plan --det", ["--detailed-exitcode"]],
  ["node reb", ["reboot"]],
  ["node reboot -f FILE b", ["base"]],
  ["power -f FILE base o", ["on", "off"]],
  ["plan -f nowhere ", []],
])("fleet %s⇥", async (line, expected) => {
  const words = line.split(" ").map((word) => (word === "FILE" ? manifestWith(MANIFEST) : word));
  const { out, code } = await fleet(["completion", "--words", "--", ...words]);
  expect([code, out.split("\n").filter(Boolean)]).toEqual([0, expected]);
});

test("a path is left to the shell", async () => {
  expect((await fleet(["completion", "--words", "--", "apply", "--plan", ""])).code).toBe(3);
});

describeWith(["bash", "zsh", "fish"], "in a shell", () => {
  test.each([
    [
      "bash",
      `eval "$(fleet completion bash)"; COMP_WORDS=(fleet plan ri); COMP_CWORD=2; _fleet; printf "%s\\n" "\${COMPREPLY[@]}"`,
    ],
    [
      "zsh",
      'compdef() {}; compadd() { shift; print -l $@ }; eval "$(fleet completion zsh)"; words=(fleet plan ri); CURRENT=3; _fleet',
    ],
    ["fish", "fleet completion fish | source; complete -C 'fleet plan ri'"],
  ])("%s completes node names", async (shell, script) => {
    const root = dirname(manifestWith(MANIFEST, { "bin/fleet": `#!/bin/sh\nexec '${FLEET.join("' '")}' "$@"\n` }));
    chmodSync(join(root, "bin/fleet"), 0o755);
    const env = { HOME: root, PATH: `${root}/bin:${process.env.PATH}` };
    expect(await Bun.spawn([shell, "-c", script], { cwd: root, env }).stdout.text()).toBe("ridge\nriver\n");
  });
});
