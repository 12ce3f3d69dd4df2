import { hasWay } from "../../manifest/fleet.ts";
import { formatDuration } from "../../support/duration.ts";
import type { Alert } from "../api/types.ts";
import { declaredNodes } from "../history/declared-nodes.ts";
import { offered } from "../history/offered.ts";
import type { MeshNode } from "../history/records.ts";
import { toSeconds } from "../history/time.ts";
import type { Agent, Service } from "../service.ts";
import type { NodeState } from "../status.ts";
import { repeat } from "../time.ts";

declare module "../service.ts" {
  interface Offers {
    /** The alerts that stand for a declared node. */
    alerts?(name: string): Alert[];
  }
}

const LOOK_MS = 15_000;
/** A battery reads a few percent higher at rest or in the sun, which must not raise the alert again and again. */
const RECOVERY_PERCENT = 5;
const EVENTS = { silent: ["node_heard", "node_silent"], "battery-low": ["battery_ok", "battery_low"] } as const;

/** Watches the declared nodes for silence and low batteries. An alert is raised once, also across restarts. */
export default function startAlerts(agent: Agent): Service {
  const { clock, hub } = agent;
  const history = offered(agent, "history");
  const { database } = history;
  const rows = database.query<{ node: string; alert: Alert }, []>("SELECT * FROM alerts").all();
  const standing = new Set(rows.map(({ node, alert }) => `${alert} ${node}`));
  const stands = (node: string, alert: Alert): boolean => standing.has(`${alert} ${node}`);
  /** Since when each node has been listened for, or when it last answered a check. */
  const [watchedAt, answeredAt] = [new Map<string, number>(), new Map<string, number>()];

  const set = (node: string, alert: Alert, isRaised: boolean, detail: string): void => {
    if (stands(node, alert) === isRaised) return;
    standing[isRaised ? "add" : "delete"](`${alert} ${node}`);
    const sql = isRaised
      ? "INSERT OR IGNORE INTO alerts VALUES (?, ?)"
      : "DELETE FROM alerts WHERE node = ? AND alert = ?";
    history.write(() => database.run(sql, [node, alert]));
    history.logEvent({ topic: "alert", event: EVENTS[alert][isRaised ? 1 : 0], node, detail });
    agent.log.child("alerts")[isRaised ? "warn" : "info"](detail, { node });
  };

  const checkSilence = ({ name, report, checkedAt }: NodeState, heard: MeshNode | undefined): void => {
    const [now, isGateway] = [history.now(), name === agent.config.node];
    if (!watchedAt.has(name)) watchedAt.set(name, now);
    if (isGateway && hub.link.connected) answeredAt.set(name, now);
    else if (!isGateway && report?.firmware && report.status !== "unreachable" && checkedAt !== null) {
      answeredAt.set(name, toSeconds(checkedAt));
    }
    // Without the gateway nobody can be heard, and the gateway's own alert says so.
    if (!isGateway && !hub.link.connected) return;
    const last = Math.max(heard?.lastHeard ?? 0, answeredAt.get(name) ?? 0);
    const isUnproven = last === 0 || (isGateway && !answeredAt.has(name));
    if (isUnproven && stands(name, "silent")) return;
    const silence = now - (isUnproven ? (watchedAt.get(name) ?? now) : last);
    const isSilent = silence * 1000 > agent.config.alerts.silentAfterMs;
    const rough = formatDuration(silence < 120 ? silence : silence - (silence % 60));
    set(name, "silent", isSilent, isSilent ? `Nothing was heard for ${rough}.` : "It is heard again.");
  };

  const checkBattery = (name: string, { batteryLevel: level, voltage }: MeshNode): void => {
    // A board that cannot measure its battery reports zeros.
    if (level === null || (level === 0 && !voltage)) return;
    const limit = agent.config.alerts.batteryBelow + (stands(name, "battery-low") ? RECOVERY_PERCENT : 0);
    const detail = level > 100 ? "It is on outside power." : `The battery is at ${level}%.`;
    set(name, "battery-low", level < Math.min(limit, 100), detail);
  };

  const stop = repeat(clock, LOOK_MS, () => {
    for (const state of declaredNodes(agent)) {
      if (!hasWay(state.spec)) continue;
      const heard = history.node(state.number ?? 0);
      checkSilence(state, heard);
      if (heard) checkBattery(state.name, heard);
    }
  });
  agent.offers.alerts = (name) => (Object.keys(EVENTS) as Alert[]).filter((alert) => stands(name, alert));
  return { stop };
}
