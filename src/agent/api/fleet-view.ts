import { formatNodeId } from "../../firmware/node-id.ts";
import { hasWay } from "../../manifest/fleet.ts";
import { declaredNodes } from "../history/declared-nodes.ts";
import { offered } from "../history/offered.ts";
import { outcomeOf } from "../history/outcome.ts";
import { toSeconds } from "../history/time.ts";
import type { Agent } from "../service.ts";
import type { FleetNode, FleetView } from "./types.ts";

/** The agent's status in the API's terms, with what history knows of each declared node. */
export function fleetViewOf(agent: Agent): FleetView {
  const [history, status] = [offered(agent, "history"), agent.status()];
  const { site, fleet, drift, commit, appliedCommit, manifestError, pullError } = status;
  const { url, connected, since, lastError, drops, contested } = status.link;
  const seconds = (ms: number | null): number | null => (ms === null ? null : toSeconds(ms));
  const nodes = declaredNodes(agent).map(({ spec, number, ...state }): FleetNode => {
    return {
      name: state.name,
      id: number === undefined ? null : formatNodeId(number),
      tags: spec?.tags ?? [],
      via: spec?.via ?? null,
      isGateway: state.name === site,
      isInDrawer: !hasWay(spec),
      report: state.report && outcomeOf(state.report),
      checkedAt: seconds(state.checkedAt),
      correctedAt: seconds(state.correctedAt),
      held: state.held,
      heard: history.node(number ?? 0) ?? null,
      alerts: agent.offers.alerts?.(state.name) ?? [],
    };
  });
  return {
    ...{ site, fleet, drift, commit, appliedCommit, manifestError, pullError, nodes },
    link: { url, connected, since: toSeconds(since), lastError, drops, contested },
    startedAt: toSeconds(status.startedAt),
    checkedAt: seconds(status.checkedAt),
  };
}
