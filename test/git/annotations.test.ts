import { expect, test } from "bun:test";
import { join } from "node:path";
import { formatAnnotation } from "../../src/git/annotations.ts";
import { fleet, folderWith } from "../helpers/cli.ts";
import { describeWith } from "../helpers/programs.ts";
import { repositoryWith } from "../helpers/repository.ts";

const WRONG = "channels:\n  A: { passphrase: short }\nnodes:\n  a:\n    config: { lora: { hop_limit: 9 } }\n";

test("nothing in a path or a message can end the command or start another", () => {
  const problem = { severity: "error", file: "a,b:%.yaml\n", line: 2, column: 3, message: "100%0A\r\n::error::x, y" };
  expect(formatAnnotation(problem)).toBe("::error file=a%2Cb%3A%25.yaml%0A,line=2,col=3::100%250A%0D%0A::error::x, y");
});

describeWith(["git"], "validate", () => {
  test("annotates when asked or on GitHub, errors first, from the root of the repository", async () => {
    const { root } = repositoryWith({ "sites/north/fleet.yaml": WRONG });
    const run = (flags, env) => fleet(["validate", "-f", join(root, "sites/north"), ...flags], { env });
    const [asked, onGitHub] = [await run(["--format", "github"]), await run([], { GITHUB_ACTIONS: "true" })];
    expect(asked.out).toStartWith("::error file=sites/north/fleet.yaml,line=5,col=34::");
    expect(asked.out).toContain("\n::warning file=sites/north/fleet.yaml,line=2,");
    expect([onGitHub.code, onGitHub.out]).toEqual([1, asked.out]);
    expect((await run([], { GITHUB_ACTIONS: "false" })).out).not.toContain("::error");
    expect((await run(["--format", "json"], { GITHUB_ACTIONS: "true" })).json().valid).toBe(false);
  });

  test("without a repository paths start at the workspace, and a missing folder is annotated too", async () => {
    const root = folderWith({ "fleet/a.yaml": WRONG });
    const env = { GITHUB_ACTIONS: "true", GITHUB_WORKSPACE: root };
    expect((await fleet(["validate", "-f", join(root, "fleet")], { env })).out).toContain(" file=fleet/a.yaml,");
    expect((await fleet(["validate", "-f", join(root, "none")], { env })).out).toStartWith("::error::There is no ");
  });
});
