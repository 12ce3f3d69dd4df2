import { existsSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { WORKFLOW_ADVICE, workflowFiles } from "../../git/workflows.ts";
import { weaknessOf } from "../../manifest/channels.ts";
import type { FileChange } from "../../manifest/edit/stored-text.ts";
import { DEFAULT_MANIFESTS } from "../../manifest/files.ts";
import { type Answers, newPassphrase } from "../../manifest/init/answers.ts";
import { projectFolder, refuseExistingFleet, scaffold } from "../../manifest/init/scaffold.ts";
import { openStore } from "../../manifest/store.ts";
import { draftStore, nameForSecret, saveStore, storeNews } from "../../manifest/store-draft.ts";
import { git } from "../../support/git.ts";
import { printable } from "../../support/text.ts";
import { defineCommand } from "../command.ts";
import { INIT_FLAGS } from "../init-flags.ts";
import { gatherAnswers } from "../init-questions.ts";

const SECRET = "fleet";

export default defineCommand({
  description:
    "Starts a fleet: manifests, the secret store, the schema for editors and .gitignore. At a terminal it asks for what the flags leave open. It writes to no radio.",
  flags: INIT_FLAGS,
  examples: [
    "fleet init",
    "fleet init --yes --region EU_868 --channels Team,Ops --connect serial://auto",
    "fleet init --template zerocomm --passphrase-stdin < passphrase.txt",
  ],
  async run({ flags }, io) {
    refuseExistingFleet(flags.file);
    const store = openStore(flags.file, io.env);
    const answers = await gatherAnswers(flags, io);
    const isMade = answers.channels.length > 0 && answers.passphrase === undefined && !store.secrets.has(SECRET);
    const passphrase = isMade ? newPassphrase() : answers.passphrase;
    const secret = passphrase === undefined ? SECRET : await nameForSecret(store, SECRET, passphrase);
    const secrets = await draftStore(store, new Map(passphrase === undefined ? [] : [[secret, passphrase]]));
    const workflows = answers.github ? await workflowsFor(flags.file) : [];
    const kept = workflows.filter(({ file }) => existsSync(file));
    const files = [...scaffold(flags.file, answers, secret), ...workflows.filter((each) => !kept.includes(each))];
    saveStore(secrets, files);

    const option = flags.file === DEFAULT_MANIFESTS ? "" : ` -f ${printable(flags.file)}`;
    const news = [
      ...storeNews(secrets),
      ...(isMade ? [`Made a passphrase. To see it: fleet secret get ${secret}${option}`] : []),
      ...(flags["passphrase-stdin"] && passphrase ? [weaknessOf(passphrase) ?? []].flat() : []),
      ...kept.map(({ file }) => `${printable(file)} is there already, and stays as it is.`),
    ];
    for (const line of news) io.err(`${line}\n`);
    const written = [...files, ...secrets.changes].map(({ file }) => `  ${printable(file)}`);
    io.out(
      `${["Wrote:", ...written, "", "Next:", ...nextSteps(answers, option).map((step) => `  ${step}`)].join("\n")}\n`,
    );
  },
});

/** GitHub looks for workflows at the root of the repository. */
async function workflowsFor(manifests: string): Promise<FileChange[]> {
  const project = projectFolder(manifests);
  const from = existsSync(project) ? project : relative(".", project).startsWith("..") ? undefined : ".";
  const up = from && (await git(from, "rev-parse", "--show-cdup"));
  const root = from && up !== undefined ? join(from, up.trim()) : project;
  const files = workflowFiles(relative(resolve(root), resolve(manifests)) || ".");
  return Object.entries(files).map(([path, text]) => ({ file: join(root, path), after: Buffer.from(text) }));
}

function nextSteps({ node, github }: Answers, option: string): string[] {
  return [
    ...(node ? [] : [`fleet import serial://auto --name gateway --profile base --identity-only${option}`]),
    `fleet plan${option}`,
    `fleet apply${option}`,
    ...(github ? WORKFLOW_ADVICE : []),
  ];
}
