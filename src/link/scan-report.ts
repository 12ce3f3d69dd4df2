import type { Address } from "../support/address.ts";
import { alignColumns, count, printable } from "../support/text.ts";
import { isMeant, isNamedAfter } from "./ble/names.ts";
import type { Scan, ScanLink, Sighting } from "./scan.ts";
import { resolvePath } from "./serial/usb-ports.ts";
import { idOf } from "./wire.ts";

/** What a scan needs to know of a declared node. */
export interface KnownNode {
  name: string;
  nodeNumber?: number;
  address?: Address;
}

/** A scan as `--format json` gives it. */
export interface ScanReport extends Pick<Scan, "problems"> {
  version: 1;
  radios: (Omit<Sighting, "nodeNumber"> & { id: string | null; node: string | null })[];
}

/** The node that a sighting is: by its id where the radio tells that, and otherwise by its address. */
export function nodeOf<Node extends KnownNode>(sighting: Sighting, nodes: readonly Node[]): Node | undefined {
  const { nodeNumber: told, ble } = sighting;
  const hasId = ({ nodeNumber }: Node): boolean =>
    nodeNumber !== undefined && (ble ? isNamedAfter(ble, nodeNumber) : nodeNumber === told);
  const mayBe = ({ nodeNumber }: Node): boolean => nodeNumber === undefined || told === undefined;
  const [first, second] = nodes.filter(hasId);
  return (second ? undefined : first) ?? nodes.find((node) => mayBe(node) && isAt(sighting, node));
}

function isAt({ usb, ble, mdns }: Sighting, { address }: KnownNode): boolean {
  if (address?.kind === "serial") return usb !== undefined && resolvePath(address.target) === resolvePath(usb.path);
  if (address?.kind === "ble") return ble !== undefined && isMeant(ble, address.target);
  if (!address || !mdns || !("host" in address)) return false;
  return address.host === mdns.address && (address.kind !== "tcp" || address.port === mdns.port);
}

export function reportScan({ found, problems }: Scan, nodes: readonly KnownNode[]): ScanReport {
  const radios = found.map((sighting) => {
    const { nodeNumber, ...rest } = sighting;
    const id = nodeNumber === undefined ? null : idOf(nodeNumber);
    return { ...rest, id, node: nodeOf(sighting, nodes)?.name ?? null };
  });
  return { version: 1, radios, problems };
}

/** One table, in which a link with nothing to show has a line that says why. */
export function renderScan({ radios, problems }: ScanReport, links: readonly ScanLink[]): string {
  const rows = radios.map(({ link, url, node, id, name, detail }) =>
    [link, url, node ?? "-", id ?? "-", name ?? "-", detail ?? ""].map(printable),
  );
  const [header = "", ...lines] = alignColumns([["LINK", "ADDRESS", "NODE", "ID", "NAME", "DETAIL"], ...rows]);
  const linesOf = (link: ScanLink): string[] => {
    const own = lines.filter((_, index) => radios[index]?.link === link);
    const why = problems.find((problem) => problem.link === link)?.message ?? "Nothing found.";
    return own.length > 0 ? own : [`${link.padEnd(4)}  ${why}`];
  };
  const declared = radios.filter(({ node }) => node).length;
  const total = `${count(radios.length, "radio")} found${declared > 0 ? `, ${declared} in the manifests` : ""}.`;
  return `${[...(radios.length > 0 ? [header] : []), ...links.flatMap(linesOf), "", total].join("\n")}\n`;
}
