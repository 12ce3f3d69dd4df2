// The official client's YAML, the ZeroComm tool's JSON and our own JSON export differ little, so one reader takes all.
import { FIELDS, type Field, fieldOf } from "../../firmware/fields.ts";
import { ADMIN_KEYS, PRIVATE_KEY, PUBLIC_KEY } from "../../firmware/paths.ts";
import { blankSettings } from "../../firmware/settings.ts";
import { parseVersion } from "../../firmware/version.ts";
import { FleetError, messageOf } from "../../support/errors.ts";
import { foldName } from "../../support/text.ts";
import { parseNodeNumber } from "../parse-value.ts";
import { isTreeMap, type Tree } from "../tree.ts";
import { takeChannelList } from "./channel-list.ts";
import { takeChannelUrl } from "./from-url.ts";
import { type Imported, startImport, valuesIn } from "./imported.ts";
import {
  allEntriesOf,
  type Entry,
  entriesOf,
  findEntry,
  parseLoosely,
  takeValue,
  textOf,
  warnOfUnknown,
} from "./loose-tree.ts";

const EXPORT_HEADING = "# start of Meshtastic configure yaml";
const ALWAYS_EXPORTED = [
  "config.bluetooth",
  "config.lora",
  "config.position",
  "config.power",
  "config.security",
  "module_config.mqtt",
  "owner",
];
const DAEMON_SECTIONS = ["Lora", "GPS", "Webserver"];
/** Keys that describe the file or the hardware, and set nothing. */
const REMARKS = /^(meta\.)?(tool|version|format|saved|includekeys|source|node|withheld)$|^(identity\.)?hwmodel$/;
const ALIASES = {
  owner: "owner.long_name",
  long_name: "owner.long_name",
  owner_short: "owner.short_name",
  short_name: "owner.short_name",
  private_key: PRIVATE_KEY,
  public_key: PUBLIC_KEY,
  admin_key: ADMIN_KEYS,
  admin_keys: ADMIN_KEYS,
};

/** Fields by their folded paths, with or without `config.` or `module_config.` in front. */
const BY_SPELLING = new Map<string, Field>([
  ...FIELDS.flatMap((field) =>
    [field.path, field.path.replace(/^(module_)?config\./, "")].map((path) => [foldName(path), field] as const),
  ),
  ...Object.entries(ALIASES).flatMap(([alias, path]) =>
    ["", "identity.", "keys.", "security."].map((group) => [foldName(group + alias), fieldOf(path)] as const),
  ),
]);
const GROUPS = new Set([
  "meta",
  ...[...BY_SPELLING.keys()].flatMap((path) => [...path.matchAll(/\./g)].map(({ index }) => path.slice(0, index))),
]);

/** One node's settings from YAML or JSON. */
export function importSettings(text: string, file: string): Imported {
  const imported = startImport(file);
  const tree = parseLoosely(file, text);
  refuseOtherFormats(tree, imported.label);
  const [url, list] = [findEntry(tree, "channel_url"), findEntry(tree, "channels")];
  for (const entry of entriesOf(tree)) {
    if (entry.name !== "channelurl" && entry.name !== "channels") takeEntry(imported, entry, "");
  }
  if (text.includes(EXPORT_HEADING)) restoreZeros(imported);
  if (url && url.tree !== "") {
    takeChannelUrl(imported, textOf(url) ?? "", url.place);
    if (list) imported.warnings.push(`${list.place}: The channel URL wins over this list, which is dropped.`);
  } else if (list) takeChannelList(imported, list);
  if (imported.values.size > 0) return imported;
  const formats =
    "an export of the official client, a .cfg, a ZeroComm JSON, a channel URL or a CSV roster with a name column";
  throw new FleetError(
    "file",
    [`${imported.label} holds no radio settings. Import reads ${formats}.`, ...imported.warnings.slice(0, 5)].join(
      "\n",
    ),
  );
}

function refuseOtherFormats(tree: Tree | undefined, label: string): void {
  const refuse = (entry: Entry | undefined, message: string): void => {
    if (entry) throw new FleetError("file", `${entry.place ?? label}: ${message}`);
  };
  refuse(
    findEntry(tree, "user_prefs"),
    "This is the format of firmware 1.x, whose settings and channel URL 2.x cannot use. Import the radio itself.",
  );
  const hardware = allEntriesOf(tree).find(({ key }) => DAEMON_SECTIONS.includes(key));
  // A hand-written file may have "Lora:" too, but then with a radio's settings below it.
  if (!entriesOf(hardware?.tree).some(({ name }) => BY_SPELLING.has(`${hardware?.name}.${name}`)))
    refuse(
      hardware,
      "This is meshtasticd's hardware configuration, not a node's settings. Import the daemon as tcp://HOST.",
    );
  refuse(findEntry(tree, "nodes", "profiles"), "This is a fleet manifest already. Copy it into the manifest folder.");
}

function takeEntry(imported: Imported, entry: Entry, within: string): void {
  const path = foldName(within) + entry.name.replace(/b64$/, "");
  const field = BY_SPELLING.get(path);
  const { tree, place } = entry;
  if (isTreeMap(tree) && GROUPS.has(path)) {
    for (const child of entriesOf(tree)) takeEntry(imported, child, `${within}${entry.key}.`);
  } else if (field) takeValue(imported, field, entry);
  else if (/^((meta|identity)\.)?nodeid$/.test(path) && typeof tree === "string") {
    try {
      imported.nodeNumber = parseNodeNumber(entry.key, tree);
    } catch (error) {
      imported.warnings.push(`${place}: ${messageOf(error)} It is dropped.`);
    }
  } else if (/^(identity\.)?firmwareversion$/.test(path) && typeof tree === "string")
    imported.version = parseVersion(tree);
  else if (!REMARKS.test(path)) warnOfUnknown(imported, entry, within);
}

/** An export leaves out what is zero. People keep its heading on their partial files, so that alone does not tell. */
function restoreZeros({ values }: Imported): void {
  const units = new Set([...values.keys()].map((path) => fieldOf(path).unit));
  if (!ALWAYS_EXPORTED.every((unit) => units.has(unit))) return;
  for (const [path, zero] of valuesIn(blankSettings(), ({ unit }) => unit.includes("config.")))
    if (!values.has(path)) values.set(path, zero);
}
