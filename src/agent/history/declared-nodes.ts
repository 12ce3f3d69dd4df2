import { parseNodeId } from "../../firmware/node-id.ts";
import type { NodeSpec } from "../../manifest/fleet.ts";
import type { Agent } from "../service.ts";
import type { NodeState } from "../status.ts";

export interface DeclaredNode extends NodeState {
  spec: NodeSpec | undefined;
  /** From the manifests, or else from the radio itself. */
  number: number | undefined;
}

/** The nodes that an agent looks after, also those that it has never checked. */
export function declaredNodes(agent: Agent): DeclaredNode[] {
  const { config, fleet, hub } = agent;
  const states = new Map(agent.status().nodes.map((state) => [state.name, state]));
  return config.nodes.map((name) => {
    const state = states.get(name) ?? { name, report: null, checkedAt: null, correctedAt: null, held: null };
    const [spec, own] = [fleet.nodes.get(name), name === config.node ? hub.live?.build.nodeNumber : undefined];
    return { ...state, spec, number: own ?? spec?.nodeNumber ?? parseNodeId(state.report?.id ?? "") };
  });
}
