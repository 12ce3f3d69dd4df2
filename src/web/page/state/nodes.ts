import { useEffect, useMemo, useState } from "preact/hooks";
import type { FleetNode } from "../../../agent/api/types.ts";
import type { MeshNode } from "../../../agent/history/records.ts";
import { type Pending, useAnswer } from "./answer.ts";
import { fleet, onFrame } from "./live.ts";
import { useStore } from "./store.ts";

export type NodesById = ReadonlyMap<string, MeshNode>;

onFrame((frame) => {
  const view = fleet.get();
  if (frame.type !== "nodes" || !view) return;
  const changed = new Map<string | null, MeshNode>(frame.nodes.map((node) => [node.id, node]));
  if (!view.nodes.some(({ id }) => changed.has(id))) return;
  fleet.set({ ...view, nodes: view.nodes.map((node) => ({ ...node, heard: changed.get(node.id) ?? node.heard })) });
});

/** Every node that was heard, kept current by frames. */
export function useNodes(): Pending<NodesById> {
  const { data: list, ...rest } = useAnswer("/api/nodes", { includeObserved: true });
  const [nodes, setNodes] = useState<NodesById>();
  useEffect(() => {
    if (!list) return;
    const all = new Map([...list.direct, ...list.relayed].map((node) => [node.id, node]));
    setNodes(new Map(all));
    return onFrame((frame) => {
      if (frame.type !== "nodes") return;
      for (const node of frame.nodes) all.set(node.id, node);
      for (const id of frame.removed) all.delete(id);
      setNodes(new Map(all));
    });
  }, [list]);
  return { data: nodes, ...rest };
}

/** The declared nodes by id. */
export function useDeclared(): ReadonlyMap<string | null, FleetNode> {
  const nodes = useStore(fleet)?.nodes;
  return useMemo(() => new Map(nodes?.map((node) => [node.id, node])), [nodes]);
}
