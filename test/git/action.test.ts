// Runs the steps of the action as `fleet init --github` writes it, with the variables that a runner would give them.
import { expect, test } from "bun:test";
import { chmodSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { workflowFiles } from "../../src/git/workflows.ts";
import { valueOn } from "../helpers/bench.ts";
import { FLEET, folderWith, radioOnPort } from "../helpers/cli.ts";
import { describeWith } from "../helpers/programs.ts";
import { repositoryWith } from "../helpers/repository.ts";

const FILES = workflowFiles();
const ACTION = parse(FILES[".github/actions/fleet/action.yml"]);
const SLOW = 30_000;
const PROGRAMS = {
  fleet: `exec ${FLEET.map((word) => `'${word}'`).join(" ")} "$@"`,
  gh: `[ -e "$HOME/read-only" ] && [ "$2" = --silent ] && exit 1
if [ "$2" = --paginate ]; then exec jq "$5" "$HOME/comments.json"; fi
echo "$4 $5" >"$HOME/call"; cp "$(echo "$7" | cut -d@ -f2-)" "$HOME/body"`,
};

function runnerFor(root, programs = PROGRAMS) {
  const scripts = Object.entries(programs).map(([name, text]) => [`bin/${name}`, `#!/bin/sh\n${text}\n`]);
  const home = folderWith({ ...Object.fromEntries(scripts), "comments.json": "[]" });
  for (const [name] of scripts) chmodSync(join(home, name), 0o755);
  const read = (name) => (existsSync(join(home, name)) ? readFileSync(join(home, name), "utf8") : undefined);
  async function run(inputs, event = "push") {
    const temp = folderWith();
    const values = { "github.event.pull_request.number": "7" };
    for (const [name, input] of Object.entries(ACTION.inputs)) values[`inputs.${name}`] = inputs[name] ?? input.default;
    const result = { code: 0, log: "", values };
    for (const { id, run: script, env } of ACTION.runs.steps) {
      if (id === "comment" ? inputs.command !== "review" || !values["steps.run.outputs.report"] : result.code) continue;
      const given = Object.entries(env).map(([name, text]) => [name, values[text.slice(4, -3)]]);
      const child = Bun.spawn(["bash", "-eo", "pipefail", "-c", `exec 2>&1; ${script}`], {
        cwd: root,
        env: {
          PATH: `${home}/bin:/usr/bin:/bin`,
          HOME: home,
          RUNNER_TEMP: temp,
          GITHUB_ACTION_PATH: join(root, ".github/actions/fleet"),
          GITHUB_WORKSPACE: root,
          GITHUB_REPOSITORY: "team/mesh",
          GITHUB_EVENT_NAME: event,
          GITHUB_OUTPUT: join(temp, id),
          GITHUB_STEP_SUMMARY: join(home, "summary"),
          ...Object.fromEntries(given),
        },
      });
      result.log += await child.stdout.text();
      result.code = (await child.exited) || result.code;
      const outputs = existsSync(join(temp, id)) ? readFileSync(join(temp, id), "utf8") : "";
      for (const [, name, value] of outputs.matchAll(/^(\w+)=(.*)$/gm)) values[`steps.${id}.outputs.${name}`] = value;
    }
    return result;
  }
  return { home, read, run };
}

const manifest = (hops, url = "serial://auto") =>
  `nodes: { a: { connect: "${url}", config: { lora: { hop_limit: ${hops} } } } }`;

test("no expression is part of a shell command, and no pull request reaches a runner of one's own", () => {
  for (const { run } of ACTION.runs.steps) expect(run).not.toContain("${{");
  const workflows = Object.entries(workflowFiles("./sites/$& [a]/")).filter(([path]) => path.includes("/workflows/"));
  expect(workflows).toHaveLength(3);
  for (const { on, jobs } of workflows.map(([, text]) => parse(text))) {
    const [job] = Object.values(jobs);
    expect(job["runs-on"].includes("self-hosted")).toBe(!Object.keys(on).some((event) => event.startsWith("pull_")));
    for (const step of job.steps.slice(1)) expect(step.with.manifests).toBe("sites/$& [a]");
    if (!on.schedule) expect((on.push ?? on.pull_request).paths).toContain("sites/$& \\[a\\]/**");
  }
  for (const path of ["../fleet", "/srv/fleet"]) expect(() => workflowFiles(path)).toThrow("within the repository");
});

describeWith(["bash", "git", "jq"], "the action", () => {
  test(
    "review keeps one comment, also for a broken manifest, and takes odd paths as text",
    async () => {
      const manifests = "$(touch made) 'x";
      const { root, commit } = repositoryWith({ ...FILES, [`${manifests}/a.yaml`]: manifest(3) });
      commit({ [`${manifests}/a.yaml`]: manifest(5) });
      const { run, read, home } = runnerFor(root);
      const first = await run({ command: "review", manifests }, "pull_request");
      expect([first.code, first.values["steps.run.outputs.changes"]]).toEqual([0, "true"]);
      expect(read("call")).toBe("POST repos/team/mesh/issues/7/comments\n");
      for (const name of ["body", "summary"]) expect(read(name)).toContain("| `config.lora.hop_limit` | `3` | `5` |");
      expect(existsSync(join(root, "made"))).toBe(false);

      const comments = ["User", "Bot"].map((type, id) => ({ id, user: { type }, body: read("body") }));
      writeFileSync(join(home, "comments.json"), JSON.stringify(comments));
      commit({ [`${manifests}/a.yaml`]: manifest(9) });
      expect((await run({ command: "validate", manifests }, "pull_request")).log).toStartWith("::error file=");
      expect((await run({ command: "review", manifests }, "pull_request")).code).toBe(1);
      expect(read("call")).toBe("PATCH repos/team/mesh/issues/comments/1\n");
      expect(read("body")).toContain("could not make a report");
    },
    SLOW,
  );

  test(
    "drift fails until apply has run, whose state stays outside the checkout",
    async () => {
      const { radio, url } = await radioOnPort();
      const { root } = repositoryWith({ ...FILES, "fleet/a.yaml": manifest(5, url) });
      const { run, read } = runnerFor(root);
      expect((await run({ command: "drift" }, "schedule")).log).toContain("Some radios differ");
      expect((await run({ command: "apply" }, "pull_request_target")).log).toContain("never for a pull request");
      expect((await run({ command: "apply", "state-dir": "state" })).log).toContain("must outlive the job");
      expect(radio.stats.writes).toBe(0);
      expect(await run({ command: "apply", args: "--canary\n1\n" })).toMatchObject({ code: 0 });
      expect(valueOn(radio, "config.lora.hop_limit", "flash")).toBe(5);
      expect(read(".local/state/fleet/team/mesh/snapshots/a/000001.json")).toContain("hop_limit");
      expect((await run({ command: "drift" }, "schedule")).code).toBe(0);
    },
    SLOW,
  );

  test(
    "it says what to fill in, fetches a given source, and outlives a read-only token",
    async () => {
      const { root } = repositoryWith(FILES);
      const source = repositoryWith({ "src/cli/main.ts": "the source" });
      const { run, home } = runnerFor(root, { gh: PROGRAMS.gh, bun: '[ "$1" = install ] || cat "$1"' });
      const missing = await run({ command: "validate" });
      expect([missing.code, missing.log]).toEqual([1, expect.stringContaining("set the default of source")]);
      writeFileSync(join(home, "read-only"), "");
      const { code, log } = await run({ command: "review", source: `file://${source.root}` }, "pull_request");
      expect(log).toMatch(/::stop-commands::(\w{32})\nthe source\n?::\1::\n::warning .*read-only token/);
      expect(code).toBe(0);
    },
    SLOW,
  );
});
