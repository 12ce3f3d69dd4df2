import { randomInt } from "node:crypto";
import { type Field, fieldOf } from "../../firmware/fields.ts";
import { plainValue } from "../../firmware/present.ts";
import { blankSettings, CHANNEL_SLOTS } from "../../firmware/settings.ts";
import { tuningOf } from "../../firmware/tuning.ts";
import { NEWEST_VERSION } from "../../firmware/version.ts";
import { FleetError } from "../../support/errors.ts";
import { quote } from "../../support/text.ts";
import { parseValue } from "../parse-value.ts";
import type { TemplateName } from "./templates.ts";

/** All that a new fleet is made from, whether it was asked for or given by flags. */
export interface Answers {
  template: TemplateName;
  region: string;
  preset: string;
  /** None leaves the radios' channels as they are. */
  channels: readonly string[];
  passphrase?: string;
  node?: FirstNode;
  github: boolean;
}

export interface FirstNode {
  name: string;
  id: string;
  connect: string;
  allowSelfSigned: boolean;
  publicKey?: string;
  longName: string;
  shortName: string;
}

export const [REGION, PRESET] = [fieldOf("config.lora.region"), fieldOf("config.lora.modem_preset")];
const choicesOf = ({ names }: Field): string[] =>
  (names?.values ?? []).map(({ name }) => name).filter((name) => name !== "UNSET" && name !== "VERY_LONG_SLOW");
export const REGIONS = choicesOf(REGION);
const PRESETS = choicesOf(PRESET);

/** The presets that fit a region's band. The firmware replaces one that is too wide. */
export function presetsFor(region: string): string[] {
  const settings = blankSettings();
  REGION.write(settings, parseValue(REGION, region));
  settings.config.lora.usePreset = true;
  return PRESETS.filter((preset) => {
    PRESET.write(settings, parseValue(PRESET, preset));
    return tuningOf(settings, NEWEST_VERSION).slots > 0;
  });
}

/** The value at a path in its proper spelling, or an error under `label`. */
export function checkValue(path: string, label: string, text: string): string {
  const field = fieldOf(path);
  if (text.trim() === "") throw new FleetError("usage", `${label} cannot be blank.`);
  const value = String(plainValue(field, parseValue(field, text, label)));
  const choices = field === REGION ? REGIONS : field === PRESET ? PRESETS : [value];
  if (choices.includes(value)) return value;
  throw new FleetError("usage", `${label} must be one of ${choices.join(", ")}.`);
}

/** Channel names with commas between them, or `none`. */
export function parseChannelNames(text: string): string[] {
  if (text.trim().toLowerCase() === "none") return [];
  const names = text
    .split(",")
    .map((name) => name.trim())
    .filter(Boolean);
  if (names.length === 0 || names.length > CHANNEL_SLOTS)
    throw new FleetError("usage", `Name 1 to ${CHANNEL_SLOTS} channels with commas between them, or none.`);
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (repeated) throw new FleetError("usage", `The channel ${quote(repeated)} is named twice.`);
  return names.map((name) => checkValue("channels[0].name", `The channel's name ${quote(name)}`, name));
}

/** 120 random bits, without the characters that are mistaken for each other when read aloud or typed. */
export function newPassphrase(): string {
  const alphabet = "0123456789abcdefghjkmnpqrstvwxyz";
  const group = (): string => Array.from({ length: 4 }, () => alphabet[randomInt(alphabet.length)]).join("");
  return Array.from({ length: 6 }, group).join("-");
}
