import { describe, expect, test } from "bun:test";
import { deriveChannelKey } from "../../../src/firmware/channel-keys.ts";
import { OFFICIAL } from "./fixtures.ts";
import { keyOf, projectWith, urlOf } from "./project.ts";

describe("into a fleet that exists", () => {
  const PHRASE = "several unguessable words";
  const FLEET = `# The valley
version: 1
channels:
  Team: { passphrase: { env: PHRASE } }   # everybody
profiles:
  base:
    channels: [Team]
    config: { lora: { region: EU_868, hop_limit: 5 } }
nodes:
  # On the roof
  old:
    channels: [Team]  # for now
    owner: { long_name: Old }
`;
  const channel = (name, psk = deriveChannelKey(name, PHRASE)) => ({ name, psk });
  const open = (files = {}) => projectWith({ "fleet/fleet.yaml": FLEET, ...files }, { PHRASE });

  test("only what differs from the profile is written, and every other line stays", async () => {
    const url = urlOf([channel("Team")], { region: 3, hop_limit: 3 });
    const { run, read } = open();
    expect((await run(`import ${url} --name n --profile base`)).out).toBe("Imported n into fleet/fleet.yaml.\n");
    const added = read("fleet/fleet.yaml").replace(FLEET, "");
    expect(added).toBe('\n  "n":\n    profiles: [base]\n    config:\n      lora: { hop_limit: 3 }\n');
  });

  test("channels are reused by name and key, and a known passphrase is recognised", async () => {
    const { run, node, declared } = open();
    await run(`import ${urlOf([channel("Team"), channel("Ops")])} --name a`);
    const { err } = await run(`import ${urlOf([channel("Team", keyOf(9))])} --name b`);
    expect([node("a").channels, node("b").channels]).toEqual([["Team", "Ops"], ["Team-2"]]);
    expect(declared("channels")).toMatchObject({ Ops: { passphrase: { env: "PHRASE" } }, "Team-2": { name: "Team" } });
    expect(err).toContain('"Team" differs from the fleet\'s "Team", so it is added as "Team-2"');
  });

  test("a node changes only with --update, and a URL for adding fills free slots", async () => {
    const url = urlOf([channel("Ops")]).replace("#", "?add=true#");
    const { run, node, read } = open();
    expect((await run(`import ${url} --name old`)).err).toContain("Add --update");
    expect(read("fleet/fleet.yaml")).toBe(FLEET);
    await run(`import ${url} --name old --update`);
    expect(node("old")).toEqual({ channels: ["Team", "Ops"], owner: { long_name: "Old" } });
    for (const comment of FLEET.match(/#.*/g)) expect(read("fleet/fleet.yaml")).toContain(comment);
  });

  test("importing twice changes nothing, and a second node does not get the first's identity", async () => {
    const { run, contents, node } = open({ "in.yaml": OFFICIAL });
    await run("import @in.yaml");
    const before = contents();
    expect((await run("import @in.yaml")).out).toBe("The manifests say all of this already.\n");
    expect(contents()).toEqual(before);
    expect((await run("import @in.yaml --name twin")).err).toContain("as hutte-sud has them");
    expect(Object.keys(node("twin"))).toEqual(["owner", "channels", "admins", "location", "config"]);
  });

  test("--dry-run writes nothing and shows no secret", async () => {
    const { run, contents } = open({ "in.yaml": OFFICIAL });
    const { out } = await run("import @in.yaml --name n --dry-run");
    expect(out).toContain("private_key: { secret: n-key }");
    expect(contents()).toHaveLength(2);
  });
});
