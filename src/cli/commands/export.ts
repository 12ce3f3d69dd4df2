import { isAbsolute, relative } from "node:path";
import { exportDesired, exportLive } from "../../manifest/export/exported.ts";
import { drawQr } from "../../manifest/export/qr.ts";
import { formatOfFile, RENDERERS } from "../../manifest/export/render.ts";
import { STORE_NAME } from "../../manifest/files.ts";
import { loadFleet } from "../../manifest/load.ts";
import { secretReader } from "../../manifest/secrets.ts";
import { storePath } from "../../manifest/store.ts";
import { chooseRadio, fleetOrEmpty } from "../../operate/subject.ts";
import { FleetError } from "../../support/errors.ts";
import { printable } from "../../support/text.ts";
import { PRIVATE_FILE, writeFileAtomically } from "../../support/write-file.ts";
import { defineCommand } from "../command.ts";
import { CONNECT_FLAGS, FLEET_FLAGS } from "../flags.ts";
import { openFleet } from "../open-fleet.ts";
import { readRadio } from "../read-radio.ts";

export default defineCommand({
  description:
    "Writes a node's settings for other tools: the official client's YAML, a .cfg for the phone apps, JSON, or the channel URL and its QR code.",
  args: "[NODE]",
  flags: {
    format: {
      type: "string",
      choices: ["yaml", "cfg", "json", "url", "qr", "svg", "png"],
      help: "What to write (default: by the name of --out, or yaml)",
    },
    out: { type: "string", short: "o", hint: "FILE", help: "Write to this file" },
    live: { type: "boolean", help: "Export what the radio holds, not what the manifests declare" },
    "include-secrets": {
      type: "boolean",
      help: "Also write keys and passwords, in clear. Needs --out, which gets mode 0600",
    },
    ...CONNECT_FLAGS,
    ...FLEET_FLAGS,
  },
  examples: [
    "fleet export gateway",
    "fleet export gateway --live --include-secrets --out gateway.cfg",
    "fleet export gateway --include-secrets --out phones.png",
    "fleet export --live --connect serial://auto",
  ],
  async run({ args: [name], flags }, io) {
    const includesSecrets = flags["include-secrets"];
    const out = flags.out === "-" ? undefined : flags.out;
    const format = flags.format ?? formatOfFile(out ?? "");
    if (out === undefined && (includesSecrets || format === "cfg" || format === "png"))
      throw new FleetError(
        "usage",
        `${includesSecrets ? "Secrets go only into a file" : `A .${format} is binary`}. Name one with --out FILE.`,
      );
    if (flags.connect !== undefined && !flags.live) throw new FleetError("usage", "--connect is for --live.");
    if (out !== undefined) refuseAmongManifests(out, flags.file);

    const fleet = flags.connect === undefined ? loadFleet(flags.file) : fleetOrEmpty(flags.file);
    const { context, progress } = openFleet(flags, io, fleet);
    const choice = { node: name, connect: flags.connect, allowSelfSigned: flags["allow-self-signed"] };
    const node = await chooseRadio(context, choice).finally(progress.clear);
    const exported = flags.live
      ? exportLive(node.name, await readRadio(fleet, node, flags, io), includesSecrets)
      : await exportDesired(node, fleet, includesSecrets ? secretReader(flags.file, io.env) : undefined);
    const content = RENDERERS[format](exported);
    const { withheld, notes } = exported;
    if (withheld.size > 0 && ["yaml", "cfg", "json"].includes(format))
      notes.unshift(
        `Secrets are left out: ${[...withheld].join(", ")}. To have them, use --include-secrets --out FILE.`,
      );
    for (const note of notes) io.err(`${io.paintErr("yellow", `note: ${printable(note)}`)}\n`);

    if (out !== undefined) {
      writeFileAtomically(out, content, includesSecrets ? PRIVATE_FILE : undefined);
      io.err(`Wrote ${printable(out)}.${includesSecrets ? " It holds secrets in clear: keep it out of git." : ""}\n`);
      return;
    }
    if (format === "url" && io.terminal) io.err(drawQr(String(content)));
    io.out(String(content));
  },
});

/** An export there would replace a manifest or the store, or be read as one. */
function refuseAmongManifests(out: string, manifests: string): void {
  const path = relative(manifests, out);
  const isBelow = !/^\.\.([/\\]|$)/.test(path) && !isAbsolute(path);
  if (path === "" || (isBelow && /\.ya?ml$/i.test(path)) || relative(storePath(manifests), out) === "")
    throw new FleetError(
      "usage",
      `${printable(out)} would be taken for a manifest or for ${STORE_NAME}. Name a file elsewhere.`,
    );
}
