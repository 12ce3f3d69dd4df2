import { encodeBase64 } from "../../firmware/channel-keys.ts";
import { fieldOf } from "../../firmware/fields.ts";
import { formatNodeId } from "../../firmware/node-id.ts";
import { plainValue } from "../../firmware/present.ts";
import { type Address, parseAddress } from "../../support/address.ts";
import { FleetError, hasCode } from "../../support/errors.ts";
import { count, quote } from "../../support/text.ts";
import type { Edit, Yaml } from "../edit.ts";
import { exclusiveAddress, type Fleet, type NodeSpec } from "../fleet.ts";
import { parseKey, parseNodeNumber, parseValue } from "../parse-value.ts";
import { checkNodeName, findProfile } from "./names.ts";
import type { Roster, Row } from "./roster-table.ts";

const MAX_ERRORS_SHOWN = 20;
const FIELD_COLUMNS = {
  long_name: "owner",
  short_name: "owner",
  lat: "location",
  lon: "location",
  alt: "location",
} as const;

function refuse(message: string): never {
  throw new FleetError("usage", message);
}

const listOf = (cell = ""): string[] =>
  cell
    .split(/[,;|\n]/)
    .map((item) => item.trim())
    .filter(Boolean);

/** The edits that add a roster's nodes, or one error that lists every bad row. `profiles` go before each row's own. */
export function rosterEdits(
  { rows }: Roster,
  fleet: Fleet,
  profiles: readonly string[],
  tags: readonly string[],
): Edit[] {
  const names = new Set([...fleet.nodes.keys(), ...rows.flatMap(({ cells }) => cells.name ?? [])]);
  const owners = new Map<string, string>();
  for (const node of fleet.nodes.values()) for (const claim of claimsOf(node)) owners.set(claim.join(" "), node.name);
  const [errors, seen] = [[] as string[], new Set<string>()];
  const edits = rows.flatMap(({ cells, place }): Edit[] => {
    try {
      const name = checkNodeName(cells.name ?? refuse("This row has no name."));
      if (seen.has(name)) refuse(`${name} is in the roster twice.`);
      seen.add(name);
      if (cells.via && !names.has(cells.via)) refuse(`There is no node ${quote(cells.via)} to go via.`);
      const pairs = readRow(cells, fleet, profiles, tags);
      const nodeNumber = cells.id ? readId(cells.id) : fleet.nodes.get(name)?.nodeNumber;
      for (const claim of claimsOf({ nodeNumber, address: cells.address ? readAddress(cells.address) : undefined })) {
        const owner = owners.get(claim.join(" ")) ?? name;
        if (owner !== name) refuse(`${name} has the same ${claim[0]} as ${owner}. Each node needs its own.`);
        owners.set(claim.join(" "), name);
      }
      const start = fleet.nodes.has(name) ? [] : [{ path: ["nodes", name], value: {} }];
      return [...start, ...pairs.map(([key, value]) => ({ path: ["nodes", name, ...key.split(".")], value }))];
    } catch (error) {
      if (!hasCode(error, "usage", "manifest")) throw error;
      errors.push(`${place}: ${error.message}`);
      return [];
    }
  });
  if (rows.length === 0) throw new FleetError("file", "The roster has a header but no rows.");
  if (errors.length === 0) return edits;
  const heading = `The roster has ${count(errors.length, "bad row")}, so nothing was imported.`;
  throw new FleetError("file", [heading, ...errors.slice(0, MAX_ERRORS_SHOWN)].join("\n"));
}

/** What no other node may have too. */
function claimsOf(node: Pick<NodeSpec, "nodeNumber" | "address">): [what: string, value: unknown][] {
  const claims = Object.entries({ id: node.nodeNumber, address: exclusiveAddress(node) });
  return claims.filter(([, value]) => value !== undefined);
}

function readRow(
  cells: Row["cells"],
  fleet: Fleet,
  shared: readonly string[],
  sharedTags: readonly string[],
): [string, Yaml][] {
  if (cells.address && cells.via) refuse("This row has both an address and via. Keep one.");
  if (Boolean(cells.lat) !== Boolean(cells.lon) || (cells.alt && !cells.lat))
    refuse("A location needs both lat and lon.");
  const profiles = [...new Set([...shared, ...listOf(cells.profiles)].map((name) => findProfile(fleet, name)))];
  const tags = [...new Set([...sharedTags, ...listOf(cells.tags)])];
  const fields = Object.entries(FIELD_COLUMNS).map(([column, group]) => {
    const [field, cell] = [fieldOf(`${group}.${column}`), cells[column as keyof typeof FIELD_COLUMNS]];
    return [
      field.path,
      cell && plainValue(field, parseValue(field, group === "location" ? readNumber(cell, column) : cell, column)),
    ];
  });
  const pairs = [
    ["id", cells.id && formatNodeId(readId(cells.id))],
    ["connect", cells.address && readAddress(cells.address).url],
    ["via", cells.via],
    ["public_key", cells.public_key && encodeBase64(parseKey("public_key", cells.public_key))],
    ["profiles", profiles.length > 0 ? profiles : undefined],
    ["tags", tags.length > 0 ? tags : undefined],
    ...fields,
  ];
  return pairs.filter((pair): pair is [string, Yaml] & typeof pair => pair[1] !== undefined);
}

/** Degrees never reach a thousand, so a comma in them is a decimal one. An altitude's three digits are thousands. */
function readNumber(cell: string, column: string): string {
  const text = cell.replace("\u2212", "-");
  return column === "alt" ? text.replace(/(?<=\d)[,.'\s](?=\d{3}$)/, "") : text.replace(",", ".");
}

function readId(cell: string): number {
  if (/^\d{8}$/.test(cell))
    refuse(`The id ${cell} could be hexadecimal or decimal. Write it as !${cell} if it is the former.`);
  return parseNodeNumber("id", /^[\da-f]{8}$/i.test(cell) ? `!${cell}` : cell);
}

/** People leave the scheme out where the address itself tells it. */
function readAddress(cell: string): Address {
  if (cell.includes("://")) return parseAddress(cell);
  if (/^(\/dev\/|COM\d+$)/i.test(cell)) return parseAddress(`serial://${cell}`);
  return parseAddress(`${/^([\da-f]{2}:){5}[\da-f]{2}$|^Meshtastic_/i.test(cell) ? "ble" : "tcp"}://${cell}`);
}
