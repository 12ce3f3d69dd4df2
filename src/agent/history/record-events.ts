import { parseNodeId } from "../../firmware/node-id.ts";
import type { NodeReport, Status } from "../../plan/report.ts";
import { listNames } from "../../support/text.ts";
import type { Agent } from "../service.ts";
import type { History } from "./history.ts";
import { outcomeOf } from "./outcome.ts";

const LINK_EVENTS = { up: "mesh_connect", down: "mesh_disconnect", retry: "mesh_error", contested: "mesh_contested" };
const CHECK_EVENTS: Partial<Record<Status, string>> = {
  changes: "drift",
  "in-sync": "in_sync",
  unreachable: "unreachable",
  failed: "check_failed",
};

/** Feeds an agent's events to its history. Returns what stops each. */
export function recordEvents(agent: Agent, history: History): (() => void)[] {
  const { events, hub } = agent;
  let lastFailure: string | undefined;
  /** Each node's standing drift. It is no news when a failed correction or an absence leaves it as it was. */
  const drifts = new Map<string, string>();

  const logReport = (event: string, report: NodeReport, commit: string | null): void => {
    const outcome = { ...outcomeOf(report), commit };
    const declared = report.changes.filter(({ reason }) => !reason).map(({ path }) => path);
    const detail = outcome.problems[0] ?? (listNames(declared, 3) || outcome.summary);
    history.logEvent({ topic: "fleet", event, node: report.name, detail, report: outcome });
  };

  return [
    events.on("packet", ({ packet }) => history.hear(packet, hub.live)),
    events.on("radio", () => hub.live && history.nodes.learn(hub.live, hub.nodes)),
    events.on("link", ({ state, error }) => {
      history.counters.add(LINK_EVENTS[state]);
      // A radio that is away for a week fails the same way ten thousand times.
      if (state === "retry" && error === lastFailure) return;
      lastFailure = state === "retry" ? error : undefined;
      history.logEvent({ topic: "link", event: LINK_EVENTS[state], detail: error ?? null });
    }),
    // A check that finds all as it was is no drift event, but it still tells the firmware.
    events.on("status", ({ status }) => {
      for (const { report } of status.nodes) {
        const known = history.node(parseNodeId(report?.id ?? "") ?? 0);
        if (known && report?.firmware && known.firmware !== report.firmware)
          history.nodes.noteFirmware(known.nodeNum, report.firmware);
      }
    }),
    events.on("drift", ({ report, previous }) => {
      const event = CHECK_EVENTS[report.status];
      const wasFine = !previous || previous.status === "in-sync" || previous.status === "applied";
      const changes = JSON.stringify(report.changes);
      const isOld = event === "in_sync" ? wasFine : event === "drift" && drifts.get(report.name) === changes;
      if (event === "drift" || event === "in_sync") drifts.set(report.name, changes);
      if (event && !isOld) logReport(event, report, agent.status().commit);
    }),
    events.on("apply", ({ report, commit }) => {
      const hasFailed = report.status === "failed" || report.status === "unreachable";
      if (!hasFailed) drifts.delete(report.name);
      history.counters.add(hasFailed ? "apply_error" : "apply_ok");
      logReport(hasFailed ? "apply_failed" : "apply", report, commit);
    }),
  ];
}
