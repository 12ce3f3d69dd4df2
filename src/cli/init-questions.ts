// Each answer comes from its flag, else from the user, else from the template or the radio.
import { publicKeyOf } from "../apply/admin-keys.ts";
import { encodeBase64, isPublicKnowledge } from "../firmware/channel-keys.ts";
import { sharedOrder } from "../firmware/channel-url.ts";
import type { Field } from "../firmware/fields.ts";
import { formatNodeId } from "../firmware/node-id.ts";
import { plainValue } from "../firmware/present.ts";
import { checkNodeName } from "../manifest/import/names.ts";
import {
  type Answers,
  checkValue,
  type FirstNode,
  PRESET,
  parseChannelNames,
  presetsFor,
  REGION,
  REGIONS,
} from "../manifest/init/answers.ts";
import { TEMPLATES, type Template, type TemplateName } from "../manifest/init/templates.ts";
import { FleetError } from "../support/errors.ts";
import type { InitFlags } from "./init-flags.ts";
import { getPassphrase } from "./init-passphrase.ts";
import { type FirstRadio, pickRadio, readFirstRadio } from "./init-radio.ts";
import type { Io } from "./io.ts";
import { askChoice, askText, askYesNo, canAsk } from "./prompts.ts";

export async function gatherAnswers(flags: InitFlags, io: Io): Promise<Answers> {
  const asker = canAsk(io) && !flags.yes ? io : undefined;
  const given = checkFlags(flags);
  const choices = Object.entries(TEMPLATES).map(([value, { summary }]) => ({
    value: value as TemplateName,
    label: value,
    hint: summary,
  }));
  const name = flags.template ?? (asker ? await askChoice(io, "Start from", choices) : "basic");
  const template: Template = TEMPLATES[name];
  const radio = flags.connect ? await readFirstRadio(flags.connect, flags, io) : asker && (await pickRadio(flags, io));
  const settings = radio?.live.settings;
  const current = (field: Field, known: string[]): string | undefined =>
    known.find((each) => settings && each === plainValue(field, field.read(settings)));

  const region = given.region ?? (await chooseRegion(template.region ?? current(REGION, REGIONS), asker));
  const presets = presetsFor(region);
  const usual = template.preset ?? current(PRESET, presets) ?? "LONG_FAST";
  const preset = given.preset ?? (await choose("Modem preset", presets, usual, asker));
  if (!presets.includes(preset))
    throw new FleetError("usage", `${region} is too narrow for ${preset}. Use one of ${presets.join(", ")}.`);

  const held = (settings ? sharedOrder(settings) : []).flatMap(({ settings: channel }) =>
    channel?.name && !isPublicKnowledge(channel.psk) ? [channel.name] : [],
  );
  if (held.length > 0)
    io.err(
      "The radio has private channels. Apply replaces their keys, unless they came from the same passphrase. To keep them, use fleet import.\n",
    );
  const fallback = (name === "basic" && held.length > 0 ? held : Object.keys(template.channels)).join(", ");
  const question = { message: "Private channels, the primary first (or none)", fallback, check: parseChannelNames };
  const channels = given.channels ?? parseChannelNames(asker ? await askText(io, question) : fallback);
  const passphrase = channels.length > 0 ? await getPassphrase(flags, asker) : undefined;
  const node = radio && (await describeNode(radio, flags, asker));
  const github = flags.github || (!!asker && (await askYesNo(io, "Add GitHub workflows for review, apply and drift?")));
  return { template: name, region, preset, channels, passphrase, node, github };
}

async function choose(message: string, known: string[], fallback: string, io?: Io): Promise<string> {
  const choices = known.map((value) => ({ value, label: value }));
  return io ? askChoice(io, message, choices, fallback) : fallback;
}

/** Enter alone never picks a region out of nothing: the wrong one is against the law. */
async function chooseRegion(fallback: string | undefined, io?: Io): Promise<string> {
  if (fallback) return choose("Region", REGIONS, fallback, io);
  if (!io) throw new FleetError("usage", `Name your legal radio region with --region: ${REGIONS.join(", ")}.`);
  const check = (answer: string): string => checkValue(REGION.path, "The region", answer);
  return check(await askText(io, { message: "Region, such as US, EU_868 or ANZ", check }));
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
