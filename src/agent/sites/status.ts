import type { Context } from "../../apply/context.ts";
import { blankReport } from "../../apply/target.ts";
import { parseVersion } from "../../firmware/version.ts";
import { agentsOf } from "../../manifest/agents.ts";
import { isInRange } from "../../manifest/firmware-range.ts";
import type { NodeSpec } from "../../manifest/fleet.ts";
import { type FleetStatus, fleetStatus, type NodeStatus } from "../../operate/status.ts";
import { runningAgents } from "../control/client.ts";
import { readSites, type Site } from "./read.ts";

/**
 * The fleet's status, with the sites of these nodes as their brokers have them. The nodes of an agent that runs elsewhere are not dialled:
 * their addresses mean something else here, and a connection would evict that agent.
 */
export async function statusWithSites(
  context: Context,
  nodes: readonly NodeSpec[],
  { stateFolder, quick }: { stateFolder: string; quick?: boolean },
): Promise<FleetStatus & { sites: Site[] }> {
  const [{ sites, errors }, local] = await Promise.all([
    readSites(context),
    runningAgents(stateFolder).catch(() => []),
  ]);
  const [elsewhere, involved] = [new Map<string, Site>(), new Set<string>()];
  const names = new Set(nodes.map(({ name }) => name));
  for (const agent of agentsOf(context.fleet)) {
    if (agent.nodes.some((name) => names.has(name))) involved.add(agent.node);
    const site = sites.find(({ site }) => site === agent.node);
    const isElsewhere =
      (site?.state === "online" || site?.state === "lost") && !local.some(({ site }) => site === agent.node);
    for (const name of isElsewhere ? agent.nodes : []) elsewhere.set(name, site as Site);
  }
  const here = await fleetStatus(
    context,
    nodes.filter(({ name }) => !elsewhere.has(name)),
    { quick },
  );
  const statuses = new Map(here.nodes.map((status) => [status.name, status]));
  return {
    nodes: nodes.map((node) => statuses.get(node.name) ?? asTold(node, elsewhere.get(node.name) as Site)),
    warnings: [...errors, ...here.warnings],
    sites: sites.filter(({ site }) => involved.has(site)),
  };
}

function asTold(node: NodeSpec, { state, status }: Site): NodeStatus {
  const { name, id, address } = blankReport(node);
  const { report, checkedAt, held } = status?.nodes.find((told) => told.name === name) ?? {};
  const wasRead = report && ["in-sync", "applied", "changes"].includes(report.status);
  const version = parseVersion(report?.firmware ?? "");
  const isTroubled = state === "online" && report && !wasRead;
  const trouble = report?.status === "unreachable" ? "down" : "refused";
  return {
    ...{ name, id: report?.id ?? id, address, hardware: null, figures: null, hopsAway: null },
    reach: address === null ? "drawer" : wasRead ? "heard" : isTroubled ? trouble : "unknown",
    firmware: report?.firmware ?? null,
    firmwareRange: node.firmware ?? null,
    isFirmwareInRange: node.firmware && version !== undefined ? isInRange(version, node.firmware) : null,
    lastHeard: wasRead && checkedAt ? new Date(checkedAt).toISOString() : null,
    sync: !wasRead ? "unknown" : report.status === "changes" ? "drift" : "in-sync",
    drift: report?.status === "changes" ? report.changes.map(({ path }) => path) : [],
    errors: [...(report?.errors ?? []), ...(held ? [held] : [])],
  };
}
