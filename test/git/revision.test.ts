import { expect, test } from "bun:test";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { fleet, folderWith, manifestWith } from "../helpers/cli.ts";
import { describeWith } from "../helpers/programs.ts";
import { repositoryWith } from "../helpers/repository.ts";

const hops = (limit, name = "a") =>
  `nodes: { ${name}: { connect: "tcp://${name}", config: { lora: { hop_limit: ${limit} } } } }\n`;
const against = (path, ref = "HEAD", ...more) => fleet(["plan", "-f", path, `--against=${ref}`, ...more]);
const ROW = "| `config.lora.hop_limit` | `3` | `5` |";

describeWith(["git"], "reading a commit", () => {
  test.each([
    ["sites/nörd [1]/deep/a.yml", "sites/nörd [1]"],
    ["sites/a.yaml", "sites/a.yaml"],
    ["a.yaml", "."],
  ])("%s, with -f %s", async (file, path) => {
    const old = Buffer.from(`\ufeff${hops(3).replace("\n", "\r\n")}`, "utf16le");
    const { root, write } = repositoryWith({ [file]: old, ".github/ci.yml": "on: push", "sites/notes.txt": "x" });
    write({ [file]: hops(5) });
    expect((await against(join(root, path))).out).toContain(ROW);
  });

  test("links are followed as on disk", async () => {
    const { root, commit, write } = repositoryWith({
      "common/a.yaml": hops(3),
      "b.txt": hops(3, "b"),
      "fleet/c.yaml": "",
    });
    const links = { common: "../common", "b.yaml": "../b.txt", "again.d": ".", dangling: "none" };
    for (const [name, target] of Object.entries(links)) symlinkSync(target, join(root, "fleet", name));
    commit();
    write({ "common/a.yaml": hops(5), "b.txt": hops(5, "b") });
    expect((await against(join(root, "fleet"))).out).toContain(
      `#### \`b\`, \`a\`\n\n| Setting | From | To | Why |\n| --- | --- | --- | --- |\n${ROW}`,
    );
  });

  test.each([
    [{}, "has no manifests in fleet"],
    [{ "fleet/a.yaml": hops(9) }, "has manifests with 1 error"],
    [{ "fleet/a.yaml": Buffer.of(97, 0xe9, 97) }, "has a manifest that cannot be read"],
  ])("a commit with nothing to compare with says so: %#", async (files, words) => {
    const { root, write } = repositoryWith(files);
    write({ "fleet/a.yaml": hops(5) });
    const { code, out } = await against(join(root, "fleet"));
    expect([code, out]).toEqual([0, expect.stringContaining(words)]);
    expect(out).toContain("| `config.lora.hop_limit` | `?` | `5` |");
  });

  test("refs of any form, and what is wrong with the others", async () => {
    const { root, commit, git } = repositoryWith({ "fleet/a.yaml": hops(3) });
    git("tag", "--annotate", "--message", "One", "v1");
    git("update-ref", "refs/heads/-x", "HEAD");
    commit({ "fleet/a.yaml": hops(5) });
    const path = join(root, "fleet");
    for (const ref of ["v1", "HEAD^1", "refs/heads/-x"]) expect((await against(path, ref)).out).toContain(ROW);
    for (const ref of ["none", "v1..HEAD", "^HEAD", "HEAD:fleet"])
      expect((await against(path, ref)).err).toContain("There is no commit");
    expect((await against(path, "--output=x")).err).toContain("git would take it for an option");
    expect((await against(path, "HEAD", "--out", "x")).err).toContain("cannot be used with --out");
    expect((await against(manifestWith(hops(3)))).err).toContain("to be in a git repository");

    const clone = folderWith();
    git("clone", "--quiet", "--depth=1", `file://${root}`, clone);
    expect((await against(join(clone, "fleet"), "HEAD^")).err).toContain("This clone is shallow");
    git("checkout", "--quiet", "v1");
    expect((await against(path, "main")).out).toContain("has commits that this branch lacks");
  });
});
