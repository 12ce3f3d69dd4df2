import type { Field } from "../../../firmware/fields.ts";
import type { Plain } from "../../../firmware/present.ts";
import { fieldAt } from "../../../operate/paths.ts";
import { setSettings } from "../../../operate/settings.ts";
import { FleetError } from "../../../support/errors.ts";
import { quote } from "../../../support/text.ts";
import { defineCommand } from "../../command.ts";
import { LOCKOUT_FLAG } from "../../flags.ts";
import type { Io } from "../../io.ts";
import { enterSecret } from "../secret/shared.ts";
import { printChanged } from "./print-changed.ts";
import { NODE_FLAGS, onRadio, openForRadio, splitNode } from "./shared.ts";

export default defineCommand({
  description:
    "Writes settings as apply would, reads them back, and says which now differ from the manifests.\n" +
    "Give each as PATH=VALUE or PATH VALUE. A secret's value is secret:NAME from the store, or - for a prompt or stdin.",
  args: "[NODE] PATH=VALUE…",
  flags: { "dry-run": { type: "boolean", help: "Only show what it would do" }, ...LOCKOUT_FLAG, ...NODE_FLAGS },
  examples: [
    "fleet node set ridge lora.hop_limit 5",
    "fleet node set ridge location.lat=46.55 location.lon=-7.98 owner.short_name=RDG",
    "fleet node set --connect serial://auto network.wifi_psk=secret:wifi",
  ],
  async run({ args, flags }, io) {
    const opened = openForRadio(flags, io);
    const [name, words] = splitNode(opened, args, flags);
    const settings = await readPairs(words, io);
    const options = { allowLockout: flags["allow-lockout"], dryRun: flags["dry-run"] };
    const changed = await onRadio(opened, name, flags, (context, node) =>
      setSettings(context, node, settings, options),
    );
    printChanged(io, flags, changed);
  },
});

async function readPairs(words: string[], io: Io): Promise<Record<string, Plain>> {
  const settings: Record<string, Plain> = {};
  if (words.length === 0) throw new FleetError("usage", "fleet node set needs PATH=VALUE. See fleet node set --help.");
  let before: Field | undefined;
  while (words.length > 0) {
    const [typed = "", ...rest] = (words.shift() ?? "").split("=");
    before = fieldNamed(typed, before);
    const { path, secret } = before;
    const value = rest.length > 0 ? rest.join("=") : words.shift();
    if (value === undefined) throw new FleetError("usage", `${path} needs a value.`);
    if (path in settings) throw new FleetError("usage", `${path} is given twice.`);
    const stored = secret ? /^secret:(.+)$/.exec(value)?.[1] : undefined;
    settings[path] = stored ? { secret: stored } : secret && value === "-" ? await enterSecret(io, path) : value;
  }
  return settings;
}

/** A word that is no setting may be the rest of the value `before`. That of a secret is not repeated. */
function fieldNamed(typed: string, before: Field | undefined): Field {
  try {
    return fieldAt(typed);
  } catch (error) {
    if (!before || (!before.secret && typed.includes("."))) throw error;
    const word = before.secret ? "The word after the secret" : quote(typed);
    throw new FleetError("usage", `${word} is not a setting. Quote a value that has spaces.`);
  }
}
