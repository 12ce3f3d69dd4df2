import { existsSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { WORKFLOW_ADVICE, workflowFiles } from "../../git/workflows.ts";
import { weaknessOf } from "../../manifest/channels.ts";
import { type FileChange, saveFiles } from "../../manifest/edit/stored-text.ts";
import { DEFAULT_MANIFESTS } from "../../manifest/files.ts";
import { type Answers, newPassphrase } from "../../manifest/init/answers.ts";
import { projectFolder, scaffold } from "../../manifest/init/scaffold.ts";
import { hasManifests } from "../../manifest/locate.ts";
import { openStore } from "../../manifest/store.ts";
import { draftStore, nameForSecret, saveStore, storeNews } from "../../manifest/store-draft.ts";
import { FleetError } from "../../support/errors.ts";
import { git } from "../../support/git.ts";
import { printable } from "../../support/text.ts";
import { defineCommand } from "../command.ts";
import { FLEET_FLAGS } from "../flags.ts";
import { INIT_FLAGS, type InitFlags } from "../init-flags.ts";
import { gatherAnswers } from "../init-questions.ts";
import type { Io } from "../io.ts";

const SECRET = "fleet";

export default defineCommand({
  description:
    "Starts a fleet: manifests, the secret store, the schema for editors and .gitignore. At a terminal it asks for what the flags leave open. It writes to no radio. fleet init agent edits the agent's settings.",
  args: "[agent] [NODE]",
  flags: INIT_FLAGS,
  examples: [
    "fleet init",
    "fleet init --yes --region EU_868 --channels Team,Ops --connect serial://auto",
    "fleet init --template zerocomm --passphrase-stdin < passphrase.txt",
    "fleet init --github",
    "fleet init agent",
  ],
  async run({ args, flags }, io) {
    if (args.length > 0) return handOver(args, flags, io);
    if (hasManifests(flags.file)) return addWorkflows(flags, io);
    const store = openStore(flags.file, io.env);
    const answers = await gatherAnswers(flags, io);
    const isMade = answers.channels.length > 0 && answers.passphrase === undefined && !store.secrets.has(SECRET);
    const passphrase = isMade ? newPassphrase() : answers.passphrase;
    const secret = passphrase === undefined ? SECRET : await nameForSecret(store, SECRET, passphrase);
    const secrets = await draftStore(store, new Map(passphrase === undefined ? [] : [[secret, passphrase]]));
    const workflows = answers.github ? await missingWorkflows(flags.file, io) : [];
    const files = [...scaffold(flags.file, answers, secret), ...workflows];
    saveStore(secrets, files);

    const option = flags.file === DEFAULT_MANIFESTS ? "" : ` -f ${printable(flags.file)}`;
    const news = [
      ...storeNews(secrets),
      ...(isMade ? [`Made a passphrase. To see it: fleet secret get ${secret}${option}`] : []),
      ...(flags["passphrase-stdin"] && passphrase ? [weaknessOf(passphrase) ?? []].flat() : []),
    ];
    for (const line of news) io.err(`${line}\n`);
    printDone(io, [...files, ...secrets.changes], nextSteps(answers, option));
  },
});

async function handOver([word, node]: string[], flags: InitFlags, io: Io): Promise<void> {
  if (word !== "agent")
    throw new FleetError("usage", "fleet init takes no argument but agent. To name the manifests' folder, use -f.");
  const [stray] = startingFlags(flags);
  if (stray) throw new FleetError("usage", `--${stray} is for starting a fleet, not for fleet init agent.`);
  await (await import("../init-agent.ts")).initAgent(flags, io, node);
}

/** The flags given that only a new fleet has a use for. */
function startingFlags(flags: InitFlags): string[] {
  return Object.entries(flags).flatMap(([name, value]) => (value && !(name in FLEET_FLAGS) ? name : []));
}

/** All that init does for a fleet that exists. */
async function addWorkflows(flags: InitFlags, io: Io): Promise<void> {
  if (!flags.github || startingFlags(flags).some((name) => name !== "github" && name !== "yes")) {
    const advice = flags.github
      ? "To add the workflows to them, give --github alone."
      : "Add to them with fleet import, or name another folder with -f.";
    throw new FleetError("usage", `There are manifests in ${printable(flags.file)} already. ${advice}`);
  }
  const files = await missingWorkflows(flags.file, io);
  saveFiles(files);
  if (files.length > 0) printDone(io, files, WORKFLOW_ADVICE);
}

function printDone(io: Io, files: readonly FileChange[], steps: readonly string[]): void {
  const written = files.map(({ file }) => `  ${printable(file)}`);
  io.out(`${["Wrote:", ...written, "", "Next:", ...steps.map((step) => `  ${step}`)].join("\n")}\n`);
}

/** GitHub looks for workflows at the root of the repository. */
async function missingWorkflows(manifests: string, io: Io): Promise<FileChange[]> {
  const project = projectFolder(manifests);
  let from = project;
  while (!existsSync(from) && dirname(from) !== from) from = dirname(from);
  const up = await git(from, "rev-parse", "--show-cdup");
  const root = up === undefined ? project : join(from, up.trim());
  const files = workflowFiles(relative(resolve(root), resolve(manifests)) || ".");
  return Object.entries(files).flatMap(([path, text]) => {
    const file = join(root, path);
    if (!existsSync(file)) return { file, after: Buffer.from(text) };
    io.err(`${printable(file)} is there already, and stays as it is.\n`);
    return [];
  });
}

function nextSteps({ node, github }: Answers, option: string): string[] {
  return [
    ...(node ? [] : [`fleet import serial://auto --name gateway --profile base --identity-only${option}`]),
    `fleet plan${option}`,
    `fleet apply${option}`,
    ...(github ? WORKFLOW_ADVICE : []),
  ];
}
