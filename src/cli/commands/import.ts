import { PRIVATE_KEY } from "../../firmware/paths.ts";
import { nestPaths } from "../../manifest/edit/patch.ts";
import { renderDocument } from "../../manifest/edit/render.ts";
import { draftEdits } from "../../manifest/edit.ts";
import { draftImport, type ImportRequest } from "../../manifest/import/draft-import.ts";
import { NAMES } from "../../manifest/import/like.ts";
import { SecretKeeper } from "../../manifest/import/secret-keeper.ts";
import { insistOnFleet } from "../../manifest/load.ts";
import { formatProblem } from "../../manifest/problems.ts";
import { secretReader } from "../../manifest/secrets.ts";
import { openStore } from "../../manifest/store.ts";
import { draftStore, saveStore, storeNews } from "../../manifest/store-draft.ts";
import { FleetError } from "../../support/errors.ts";
import { alignColumns, listNames, printable, quote } from "../../support/text.ts";
import { defineCommand } from "../command.ts";
import { CONNECT_FLAGS, FLEET_FLAGS } from "../flags.ts";
import { openModel, openSource } from "../import-source.ts";

export default defineCommand({
  description:
    "Adds a radio to the manifests: only what differs from factory settings or its profiles, with secrets in the store. SOURCE is an address, a node, an official YAML export, a .cfg, a ZeroComm JSON, a channel URL, a CSV roster, or - for stdin.",
  args: "[SOURCE]",
  flags: {
    name: { type: "string", hint: "NODE", help: "What to call the node (default: from its long name)" },
    profile: {
      type: "string",
      multiple: true,
      hint: "NAME",
      help: "Use this profile, and write only what differs from it",
    },
    tag: { type: "string", multiple: true, help: "Give the node this tag" },
    like: {
      type: "string",
      hint: "NODE",
      help: "Take the settings of this node or file, and only the identity of SOURCE",
    },
    via: {
      type: "string",
      hint: "NODE",
      help: "The gateway that reaches the node over the air. SOURCE may then be its !id",
    },
    update: { type: "boolean", help: "Change a node that the manifests have already" },
    "identity-only": {
      type: "boolean",
      help: "Take only the id, keys and names, so that the profiles decide the rest",
    },
    all: { type: "boolean", help: "Also write the values that equal factory settings" },
    "no-private-key": { type: "boolean", help: "Keep the radio's private key out of the store" },
    encoding: {
      type: "string",
      hint: "NAME",
      help: "The code page of a file that is not Unicode, such as windows-1252",
    },
    "dry-run": { type: "boolean", help: "Print what would be written, and write nothing" },
    ...CONNECT_FLAGS,
    ...FLEET_FLAGS,
  },
  examples: [
    "fleet import serial://auto --name gateway",
    "fleet import old-export.yaml --name ridge --profile base",
    "fleet import '!0badcafe' --via gateway --name ridge",
    "fleet import serial://auto --name spare --like gateway",
    "fleet import roster.csv",
  ],
  async run({ args: [text], flags }, io) {
    if (text === undefined && flags.like === undefined)
      throw new FleetError("usage", "fleet import needs SOURCE. See fleet import --help.");
    const store = openStore(flags.file, io.env);
    const before = draftEdits(flags.file, []);
    const fleet = insistOnFleet(before);
    const like = flags.like === undefined ? undefined : openModel(flags.like, fleet, flags);
    const options = {
      name: flags.name,
      profiles: flags.profile,
      tags: flags.tag,
      update: flags.update,
      keepsFactory: flags.all,
    };
    const request = {
      ...options,
      like,
      isIdentityOnly: flags["identity-only"],
      ...(await openSource(text, fleet, flags, io)),
    };
    if (flags["no-private-key"] && request.source && "values" in request.source)
      request.source.values.delete(PRIVATE_KEY);

    const keeper = new SecretKeeper(secretReader(flags.file, io.env), store);
    const { draft, edits, names, warnings } = await draftImport(request, fleet, keeper);
    const old = new Set(before.problems.map(({ message }) => message));
    const lines = [
      ...warnings.map((warning) => `warning: ${printable(warning)}`),
      ...draft.problems.filter(({ message }) => !old.has(message)).map(formatProblem),
    ];
    for (const line of lines) io.err(`${io.paintErr("yellow", line)}\n`);
    if (flags["dry-run"]) {
      io.out(renderDocument(nestPaths(edits.map(({ path, value }) => [path, value]))));
      return;
    }

    const secrets = await draftStore(store, keeper.added);
    saveStore(secrets, draft.changes);
    for (const line of storeNews(secrets)) io.err(`${line}\n`);
    const files = draft.changes.map(({ file }) => printable(file)).join(", ");
    const report = [
      ...compareNames(request, flags.like),
      files ? `Imported ${listNames(names, 10)} into ${files}.` : "The manifests say all of this already.",
      ...(secrets.written.length > 0 ? [`Stored ${secrets.written.join(", ")} in ${printable(secrets.file)}.`] : []),
    ];
    io.out(`${report.join("\n")}\n`);
  },
});

/** The names that the node keeps, beside those that it does not take from its model. */
function compareNames({ source, like }: ImportRequest, model = ""): string[] {
  if (!like || !source || "rows" in source) return [];
  const rows = NAMES.map((path) => {
    const theirs = "origin" in like ? like.values.get(path)?.value : like.values.get(path);
    return [path, ...[source.values.get(path), theirs].map((name) => (name ? quote(String(name)) : "-"))];
  });
  return [
    ...alignColumns([
      ["", `${source.live ? "the radio" : source.label} (kept)`, `${printable(model)} (not copied)`],
      ...rows,
    ]),
    "",
  ];
}
