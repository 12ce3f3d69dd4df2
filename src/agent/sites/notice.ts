import type { MqttConfig } from "../../manifest/agents-config.ts";
import type { NodeReport } from "../../plan/report.ts";
import type { AgentStatus } from "../status.ts";

export const SITE_VERSION = 1;

/** `offline` has said goodbye, and `lost` is the last will of a site that has not. */
export const PRESENCES = ["online", "offline", "lost"] as const;
export type Presence = (typeof PRESENCES)[number];

/** The last will has a topic of its own, so that it leaves the site's last status standing. */
export function topicOf({ topic }: MqttConfig, site: string, leaf: "status" | "presence"): string {
  return `${topic}/${site.replace(/[/+#%\0]/g, encodeURIComponent)}/${leaf}`;
}

/** A broker has more readers than the repository. They learn what has drifted, and not where a node stands. */
export function withoutValues(status: AgentStatus): AgentStatus {
  const bare = (report: NodeReport): NodeReport => ({
    ...report,
    changes: report.changes.map(({ path }) => ({ path, from: null, to: null })),
    mismatches: [],
    notes: [],
  });
  return { ...status, nodes: status.nodes.map((node) => ({ ...node, report: node.report && bare(node.report) })) };
}
