import { existsSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { Region } from "../../firmware/protobufs.ts";
import { bandOf } from "../../firmware/regions.ts";
import { NEWEST_VERSION } from "../../firmware/version.ts";
import { readBytes } from "../../support/read-text.ts";
import { formatJson } from "../../support/text.ts";
import { renderDocument, type YamlMap } from "../edit/render.ts";
import { type FileChange, openText } from "../edit/stored-text.ts";
import { MAX_FILE_BYTES, manifestFolder } from "../files.ts";
import { insistOnFleet, validateSources } from "../load.ts";
import { SCHEMA } from "../schema.ts";
import type { Answers } from "./answers.ts";
import { TEMPLATES, type Template } from "./templates.ts";

const PROFILE = "base";
const COMMENTS = {
  channels: "Declared once and used by name. Each key is made from the passphrase and the channel's name.",
  profiles: "Settings that nodes share. Only what is declared is managed.",
  nodes: `To add a radio: fleet import serial://auto --name NODE --profile ${PROFILE} --identity-only`,
};

/** The folder that holds the manifests, the schema and .gitignore. */
export function projectFolder(path: string): string {
  return resolve(path) === process.cwd() ? path : dirname(path);
}

/** The files of a new fleet, which are valid and not yet saved. `secret` names the passphrase in the store. */
export function scaffold(path: string, answers: Answers, secret: string): FileChange[] {
  const schema = join(projectFolder(path), "schemas", "fleet.schema.json");
  const folder = manifestFolder(path);
  const heading = `# yaml-language-server: $schema=${relative(folder, schema).replaceAll("\\", "/")}\nversion: 1\n`;
  const parts = Object.entries(manifestOf(answers, secret)).map(([group, content]) => ({
    file: join(folder, `${group}.yaml`),
    text: `\n# ${COMMENTS[group as keyof typeof COMMENTS]}\n${renderDocument({ [group]: content })}`,
  }));
  const sources = (folder === path ? parts : [{ file: path, text: parts.map(({ text }) => text).join("") }]).map(
    ({ file, text }) => ({ file, text: heading + text }),
  );
  insistOnFleet(validateSources(path, sources));
  return [
    ...sources.map(({ file, text }) => ({ file, after: Buffer.from(text) })),
    { file: schema, before: bytesOf(schema), after: Buffer.from(formatJson(SCHEMA)) },
    ...ignoreState(join(projectFolder(path), ".gitignore")),
  ];
}

function manifestOf({ template: name, region, preset, channels, node }: Answers, secret: string): YamlMap {
  const template: Template = TEMPLATES[name];
  const limit = bandOf(Region[region as keyof typeof Region], NEWEST_VERSION).maxDbm;
  const txPower = template.txPower && Math.min(template.txPower, limit);
  const lora = { region, use_preset: true, modem_preset: preset, tx_power: txPower, hop_limit: 3 };
  const definitions = channels.map((channel, slot) => [
    channel,
    {
      passphrase: { secret },
      position_precision: new Map(Object.entries(template.channels)).get(channel) ?? (slot === 0 ? 32 : 0),
    },
  ]);
  const first = node && {
    id: node.id,
    connect: node.connect,
    allow_self_signed: node.allowSelfSigned || undefined,
    profiles: [PROFILE],
    owner: { long_name: node.longName, short_name: node.shortName },
    public_key: node.publicKey,
  };
  return {
    ...(channels.length > 0 && { channels: Object.fromEntries(definitions) }),
    profiles: {
      [PROFILE]: { channels: channels.length > 0 ? channels : undefined, config: { lora, ...template.config } },
    },
    nodes: node ? { [node.name]: first } : {},
  };
}

function bytesOf(file: string): Uint8Array | undefined {
  return existsSync(file) ? readBytes(file, MAX_FILE_BYTES) : undefined;
}

/** Snapshots hold keys in clear, so the state folder must stay out of git. */
function ignoreState(file: string): FileChange[] {
  const before = bytesOf(file);
  const { text, encode } = openText(before ?? new Uint8Array(), file);
  if (/^\/?\.fleet\/?\s*$/m.test(text)) return [];
  const lineBreak = /\r?\n/.exec(text)?.[0] ?? "\n";
  return [{ file, before, after: encode(`${text}${/[^\n]$/.test(text) ? lineBreak : ""}.fleet/${lineBreak}`) }];
}
