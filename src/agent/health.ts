import { count } from "../support/text.ts";
import type { AgentStatus } from "./status.ts";

/** An agent in one raw line. It is healthy while it has its radio: no restart would mend drift or a broken manifest. */
export function describeHealth({ site, link, nodes, manifestError }: AgentStatus): string {
  const inSync = nodes.filter(({ report }) => report?.status === "in-sync" || report?.status === "applied").length;
  return [
    link.connected ? `${site}: connected to ${link.url}.` : `${site}: not connected. ${link.lastError ?? ""}`.trim(),
    ...(nodes.length > 0 ? [`${inSync} of ${count(nodes.length, "node")} in sync.`] : []),
    ...(manifestError ? ["The manifests on disk are broken."] : []),
  ].join(" ");
}
