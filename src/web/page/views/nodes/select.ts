import { nameNode } from "../../../../agent/client/format.ts";
import type { MeshNode } from "../../../../agent/history/records.ts";

type Declared = ReadonlyMap<string | null, { name: string }>;

/** What each column sorts by, and whether its first order is from high to low. */
export const ORDERS = {
  name: { words: "Node", read: nameNode, isDescending: false },
  heard: { words: "Last heard", read: (node: MeshNode) => node.lastHeard, isDescending: true },
  hops: { words: "Hops", read: (node: MeshNode) => node.hopsAway, isDescending: false },
  signal: { words: "Signal", read: (node: MeshNode) => node.snr, isDescending: true },
  battery: { words: "Battery", read: (node: MeshNode) => node.batteryLevel, isDescending: false },
  role: { words: "Role", read: (node: MeshNode) => node.role, isDescending: false },
  hardware: { words: "Hardware", read: (node: MeshNode) => node.hwModel, isDescending: false },
};

export const GROUPS = {
  all: () => true,
  declared: (node: MeshNode, declared: Declared) => declared.has(node.id),
  direct: (node: MeshNode) => !node.isSelf && node.snr !== null,
  relayed: (node: MeshNode) => !node.isSelf && node.snr === null,
};

export interface Selection {
  /** All must occur in a node's names, id, role or hardware, whatever their case and accents. */
  words: string;
  group?: keyof typeof GROUPS;
  order?: keyof typeof ORDERS;
  isReversed?: boolean;
}

const collator = new Intl.Collator(undefined, { numeric: true, sensitivity: "base" });

/** Filters and sorts. A node that lacks the value comes last in both directions. */
export function selectNodes(nodes: readonly MeshNode[], selection: Selection, declared: Declared): MeshNode[] {
  const { group = "all", order = "heard", isReversed = false } = selection;
  const words = fold(selection.words).split(/\s+/).filter(Boolean);
  const matches = ({ id, long, short, role, hwModel }: MeshNode): boolean => {
    const text = fold([id, long, short, role, hwModel, declared.get(id)?.name].join(" "));
    return words.every((word) => text.includes(word));
  };
  const { read, isDescending } = ORDERS[order];
  const sign = isDescending === isReversed ? 1 : -1;
  return nodes
    .filter((node) => GROUPS[group](node, declared) && (words.length === 0 || matches(node)))
    .sort((one, other) => compare(read(one), read(other), sign) || one.nodeNum - other.nodeNum);
}

function compare(one: string | number | null, other: string | number | null, sign: number): number {
  if (one === null || other === null) return Number(one === null) - Number(other === null);
  return sign * (typeof one === "string" ? collator.compare(one, String(other)) : one - Number(other));
}

function fold(text: string): string {
  return text.normalize("NFKD").replace(/\p{M}/gu, "").replaceAll("_", " ").toLowerCase();
}
