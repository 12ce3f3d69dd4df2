import { z } from "zod";
import { findNode } from "../../manifest/select.ts";
import type { ChangeOptions } from "../../operate/change.ts";
import { getChannelUrl, setChannelUrl } from "../../operate/channel-url.ts";
import { fieldAt } from "../../operate/paths.ts";
import { getSettings, setOwner, setSettings } from "../../operate/settings.ts";
import { chooseDevice } from "../../workbench/choose-device.ts";
import type { Call } from "../call.ts";
import { CHANGED, channels, DEVICE, flag, LOCKOUT, name, path, SUBJECT, text, texts } from "../fields.ts";
import { defineTool } from "../tool.ts";

const WRITE = { ...DEVICE, dry_run: flag("Only show what would change"), ...LOCKOUT };
const WHEN =
  "It may restart the radio, and is verified by reading back. Over the air or with allow_lockout it needs confirm";
const scalar = z.union([z.string().max(4096), z.number(), z.boolean()]);

type Write = z.infer<z.ZodObject<typeof WRITE>>;

const optionsOf = (input: Write): ChangeOptions => ({ allowLockout: input.allow_lockout, dryRun: input.dry_run });

/** On a cable, the result names the old value and the guards keep the link, so another call undoes it. */
async function canBeSetBack(input: Write, call: Call): Promise<boolean> {
  if (input.dry_run || input.allow_lockout) return input.dry_run;
  const context = call.context();
  const { node = "", connect } = await chooseDevice(context, input, call.options.env);
  return connect !== undefined || findNode(context.fleet, node).address !== undefined;
}

/** No result shows a key, so none can be set back. Dropping a channel, ignoring a node and ham mode each erase some. */
function mayLoseKeys(typed: string): boolean {
  const { path, secret } = fieldAt(typed);
  return secret || /^(channels|ignored|owner\.is_licensed|config\.security\.(?!debug_log))/.test(path);
}

export const SETTING_TOOLS = {
  get_config: defineTool({
    description: "A radio's settings by their dotted paths. Keys and passwords are masked.",
    effect: "reads",
    input: {
      section: name.optional().describe("Such as lora, mqtt, channels[0] or lora.hop_limit. By default, all."),
      ...DEVICE,
    },
    output: { ...SUBJECT, values: z.record(z.string(), z.unknown()), unreadable: texts },
    run: (input, call) =>
      call.onRadio(input, (context, node) =>
        getSettings(context, node, input.section && !/^all$/i.test(input.section) ? [input.section] : [], call.options),
      ),
  }),

  set_config: defineTool({
    description: `Writes one setting. ${WHEN}, and so do passwords, channels, security, ignored and is_licensed.`,
    effect: "destroys",
    isHarmless: (input, call) => (input.dry_run || !mayLoseKeys(input.path)) && canBeSetBack(input, call),
    input: {
      path: name.describe("Such as lora.region, device.role or channels[1].name"),
      value: z
        .union([scalar, z.array(scalar).max(256), z.strictObject({ secret: name })])
        .describe("As in a manifest. { secret: NAME } takes it from the store."),
      ...WRITE,
    },
    output: CHANGED,
    run: (input, call) =>
      call.onRadio(input, (context, node) =>
        setSettings(context, node, { [input.path]: input.value }, optionsOf(input)),
      ),
  }),

  set_owner: defineTool({
    description: `Writes a radio's names. ${WHEN}.`,
    effect: "destroys",
    isHarmless: canBeSetBack,
    input: {
      long_name: name.optional().describe("At most 39 bytes"),
      short_name: name.optional().describe("At most 4 bytes"),
      ...WRITE,
    },
    output: CHANGED,
    run: (input, call) =>
      call.onRadio(input, (context, node) =>
        setOwner(context, node, { longName: input.long_name, shortName: input.short_name }, optionsOf(input)),
      ),
  }),

  set_debug_log_api: defineTool({
    description: `Whether a radio goes on logging while a client is connected. ${WHEN}.`,
    effect: "destroys",
    isHarmless: canBeSetBack,
    input: { enabled: z.boolean(), ...WRITE },
    output: CHANGED,
    run: (input, call) =>
      call.onRadio(input, (context, node) =>
        setSettings(context, node, { "security.debug_log_api_enabled": input.enabled }, optionsOf(input)),
      ),
  }),

  get_channel_url: defineTool({
    description:
      "The URL that gives a phone a radio's primary channel. It holds the keys, so it is masked as they are.",
    effect: "reads",
    input: { include_all: flag("Also the secondary channels"), ...DEVICE },
    output: { ...SUBJECT, url: text.describe("Null unless the server was started with --include-secrets"), channels },
    async run(input, call) {
      const { includeSecrets } = call.options;
      const found = await call.onRadio(input, (context, node) =>
        getChannelUrl(context, node, { includeSecrets, primaryOnly: !input.include_all }),
      );
      return { ...found, url: includeSecrets ? found.url : null };
    },
  }),

  set_channel_url: defineTool({
    description:
      "Replaces a radio's channels and LoRa settings with those of a URL, and reads them back. One with ?add=true adds.",
    effect: "destroys",
    isHarmless: ({ dry_run }) => dry_run,
    input: { url: path, ...WRITE },
    output: CHANGED,
    run: (input, call) =>
      call.onRadio(input, (context, node) => setChannelUrl(context, node, input.url, optionsOf(input))),
  }),
};
