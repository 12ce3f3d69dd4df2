import { FIELDS, type Field } from "../../firmware/fields.ts";
import type { Live } from "../../firmware/live.ts";
import { blankSettings, type Settings } from "../../firmware/settings.ts";
import type { Desired, Value } from "../../firmware/values.ts";
import type { Version } from "../../firmware/version.ts";
import { printable } from "../../support/text.ts";

/** What a radio, a file or a URL says of one node. */
export interface Imported {
  /** What the source is called in messages. */
  label: string;
  nodeNumber?: number;
  version?: Version;
  /** By field path, secrets in clear. Channels are there for all eight slots or for none, and may lack their keys. */
  values: Map<string, Value>;
  /** The file and line of a value, where there is one. */
  places: Map<string, string>;
  /** The channels are to be added to the node's own. */
  addsChannels?: boolean;
  /** The radio itself. Its values can be dropped but never corrected, or the next plan would show a change. */
  live?: Live;
  warnings: string[];
}

export function startImport(label: string): Imported {
  return { label: printable(label), values: new Map(), places: new Map(), warnings: [] };
}

/** Adds a warning about a value, with the place where the source has it. */
export function warnAbout(imported: Imported, path: string, message: string): void {
  imported.warnings.push(`${imported.places.get(path) ?? imported.label}: ${message}`);
}

/** The values of the fields that `wanted` picks. */
export function valuesIn(settings: Settings, wanted: (field: Field) => boolean): Map<string, Value> {
  return new Map(FIELDS.filter(wanted).map((field) => [field.path, field.read(settings)]));
}

/** Settings that hold these values and otherwise zeros. */
export function settingsWith(values: Desired): Settings {
  const settings = blankSettings();
  for (const field of FIELDS) if (values.has(field.path)) field.write(settings, values.get(field.path) as Value);
  return settings;
}

/** A radio as it was read. What it did not give, or gives falsely, is left out. */
export function importLive(live: Live, label: string): Imported {
  const isRead = ({ path }: Field): boolean =>
    !live.unread.has(path) && !(path === "canned_messages" && live.build.noCannedMessages);
  const { nodeNumber, version } = live.build;
  return { ...startImport(label), nodeNumber, version, live, values: valuesIn(live.settings, isRead) };
}
