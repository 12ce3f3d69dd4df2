// Each answer comes from its flag, else from the user, else from the template or the radio.
import { publicKeyOf } from "../apply/admin-keys.ts";
import { encodeBase64 } from "../firmware/channel-keys.ts";
import { sharedOrder } from "../firmware/channel-url.ts";
import type { Field } from "../firmware/fields.ts";
import { formatNodeId } from "../firmware/node-id.ts";
import { plainValue } from "../firmware/present.ts";
import { weaknessOf } from "../manifest/channels.ts";
import { checkNodeName } from "../manifest/import/names.ts";
import {
  type Answers,
  checkValue,
  type FirstNode,
  PRESET,
  PRESETS,
  parseChannelNames,
  REGION,
  REGIONS,
} from "../manifest/init/answers.ts";
import { TEMPLATES, type Template, type TemplateName } from "../manifest/init/templates.ts";
import { MAX_SECRET_BYTES } from "../manifest/store-draft.ts";
import { FleetError } from "../support/errors.ts";
import { decodeText } from "../support/read-text.ts";
import type { InitFlags } from "./init-flags.ts";
import { type FirstRadio, pickRadio, readFirstRadio } from "./init-radio.ts";
import type { Io } from "./io.ts";
import { askChoice, askPassword, askText, askYesNo, canAsk } from "./prompts.ts";
import { readStdin } from "./read-stdin.ts";

export async function gatherAnswers(flags: InitFlags, io: Io): Promise<Answers> {
  const isGuided = canAsk(io) && !flags.yes;
  const given = checkFlags(flags);
  const choices = Object.entries(TEMPLATES).map(([value, { summary }]) => ({
    value: value as TemplateName,
    label: value,
    hint: summary,
  }));
  const name = flags.template ?? (isGuided ? await askChoice(io, "Start from", choices) : "basic");
  const template: Template = TEMPLATES[name];
  const radio = flags.connect
    ? await readFirstRadio(flags.connect, flags, io)
    : isGuided
      ? await pickRadio(flags, io)
      : undefined;
  const settings = radio?.live.settings;
  const current = (field: Field, known: string[]): string | undefined =>
    known.find((each) => settings && each === plainValue(field, field.read(settings)));
  const choose = async (message: string, known: string[], fallback?: string): Promise<string | undefined> => {
    if (!isGuided) return fallback;
    // Nothing is picked for the user: the wrong region is against the law.
    const check = (answer: string): string => checkValue(REGION.path, "The region", answer);
    if (!fallback) return check(await askText(io, { message: `${message}, such as US, EU_868 or ANZ`, check }));
    return askChoice(
      io,
      message,
      known.map((value) => ({ value, label: value })),
      fallback,
    );
  };

  const region = given.region ?? (await choose("Region", REGIONS, template.region ?? current(REGION, REGIONS)));
  if (!region) throw new FleetError("usage", `Name your legal radio region with --region: ${REGIONS.join(", ")}.`);
  const preset =
    given.preset ?? (await choose("Modem preset", PRESETS, template.preset ?? current(PRESET, PRESETS) ?? "LONG_FAST"));
  const held = settings
    ? sharedOrder(settings).flatMap(
        (channel) => ((channel.settings?.psk.length ?? 0) > 1 && channel.settings?.name) || [],
      )
    : [];
  if (held.length > 0)
    io.err(
      "The radio has private channels. Apply replaces their keys, unless they came from the same passphrase. To keep them, use fleet import.\n",
    );
  const fallback = (name === "basic" && held.length > 0 ? held : Object.keys(template.channels)).join(", ");
  const question = { message: "Private channels, the primary first (or none)", fallback, check: parseChannelNames };
  const channels = given.channels ?? parseChannelNames(isGuided ? await askText(io, question) : fallback);
  const passphrase =
    channels.length === 0
      ? undefined
      : flags["passphrase-stdin"] && !isGuided
        ? await pipedPassphrase()
        : isGuided
          ? await askPassphrase(io)
          : undefined;
  const node = radio && (await describeNode(radio, flags, isGuided ? io : undefined));
  const github =
    flags.github || (isGuided && (await askYesNo(io, "Add GitHub workflows for review, apply and drift?")));
  return { template: name, region, preset: preset as string, channels, passphrase, node, github };
}

/** A mistyped flag is refused before any question is asked. */
function checkFlags({ region, preset, channels, name, connect, ...flags }: InitFlags): Partial<Answers> {
  const [longName, shortName] = [flags["long-name"], flags["short-name"]];
  if ((name ?? longName ?? shortName) && !connect)
    throw new FleetError("usage", "--name, --long-name and --short-name are for the radio that --connect names.");
  if (name) checkNodeName(name);
  if (longName) checkValue("owner.long_name", "--long-name", longName);
  if (shortName) checkValue("owner.short_name", "--short-name", shortName);
  return {
    region: region && checkValue(REGION.path, "--region", region),
    preset: preset && checkValue(PRESET.path, "--preset", preset),
    channels: channels === undefined ? undefined : parseChannelNames(channels),
  };
}

async function pipedPassphrase(): Promise<string> {
  const passphrase = decodeText(await readStdin(MAX_SECRET_BYTES), "stdin").replace(/\n+$/, "");
  if (passphrase !== "" && !passphrase.includes("\n")) return passphrase;
  throw new FleetError("usage", "--passphrase-stdin takes the passphrase as one line on stdin.");
}

/** A weak one can be kept, as it may be the one that a mesh uses already. */
async function askPassphrase(io: Io): Promise<string | undefined> {
  for (;;) {
    const passphrase = await askPassword(io, { message: "Passphrase for the channels (Enter makes a strong one)" });
    if (passphrase === "") return undefined;
    const weakness = weaknessOf(passphrase);
    if (weakness) io.err(`${io.paintErr("yellow", weakness)}\n`);
    if (weakness && !(await askYesNo(io, "Use it all the same?"))) continue;
    if ((await askPassword(io, { message: "The passphrase again" })) === passphrase) return passphrase;
    io.err("The two differ.\n");
  }
}

async function describeNode({ url, live }: FirstRadio, flags: InitFlags, io?: Io): Promise<FirstNode> {
  const ask = async (
    given: string | undefined,
    message: string,
    fallback: string,
    check: (answer: string) => string,
  ): Promise<string> => given ?? (io ? askText(io, { message, fallback, check }) : fallback);
  const { longName, shortName } = live.settings.owner;
  const publicKey = publicKeyOf(live);
  return {
    name: await ask(flags.name, "Name of this node in the manifests", "gateway", checkNodeName),
    id: formatNodeId(live.build.nodeNumber),
    connect: url,
    allowSelfSigned: flags["allow-self-signed"],
    publicKey: publicKey && encodeBase64(publicKey),
    longName: await ask(flags["long-name"], "Long name", longName, (text) =>
      checkValue("owner.long_name", "The long name", text),
    ),
    shortName: await ask(flags["short-name"], "Short name", shortName, (text) =>
      checkValue("owner.short_name", "The short name", text),
    ),
  };
}
