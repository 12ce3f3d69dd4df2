import { Accesses } from "../apply/accesses.ts";
import type { Context } from "../apply/context.ts";
import { forEachTarget } from "../apply/for-each-target.ts";
import { planFleet } from "../apply/plan-fleet.ts";
import { fileNameOf } from "../apply/state.ts";
import { blankReport, type Target } from "../apply/target.ts";
import type { Live } from "../firmware/live.ts";
import { HardwareModel, type NodeInfo } from "../firmware/protobufs.ts";
import { formatVersion } from "../firmware/version.ts";
import { isInRange } from "../manifest/firmware-range.ts";
import { type NodeSpec, routeOf } from "../manifest/fleet.ts";
import { failureOf } from "../support/errors.ts";
import { listNames } from "../support/text.ts";
import { type Figures, figuresOf, figuresOverTheAir, timeOf } from "./figures.ts";
import { nameIn } from "./info.ts";
import { withReadableSecrets } from "./readable-secrets.ts";

export interface NodeStatus {
  name: string;
  id: string | null;
  /** A URL, `via NODE`, or null for a node in a drawer. */
  address: string | null;
  /** `refused` is an answer that is of no use: another radio, or no authority. `heard` is only the gateway's word. */
  reach: "up" | "down" | "refused" | "busy" | "heard" | "unknown" | "drawer";
  firmware: string | null;
  /** As declared. */
  firmwareRange: string | null;
  isFirmwareInRange: boolean | null;
  hardware: string | null;
  figures: Figures | null;
  /** Relays between it and its gateway, and when the gateway had last heard it. */
  hopsAway: number | null;
  lastHeard: string | null;
  sync: "in-sync" | "drift" | "unfinished" | "unknown";
  /** The paths that an apply would change. */
  drift: string[];
  errors: string[];
}

export interface FleetStatus {
  nodes: NodeStatus[];
  warnings: string[];
}

/** Reads these nodes and compares them with the manifests. With `quick`, nothing is sent over the air. */
export async function fleetStatus(
  context: Context,
  nodes: readonly NodeSpec[],
  { quick = false } = {},
): Promise<FleetStatus> {
  const gatewayOf = (node: NodeSpec): NodeSpec | undefined => new Accesses(context).gatewayOf(node);
  const asked = nodes.filter((node) => !quick || !gatewayOf(node));
  const { specs, incomplete, unread } = await withReadableSecrets(context, asked);
  const plan = await planFleet(context, specs, { isSurvey: true });
  const statuses = new Map<string, NodeStatus>();
  const gateways = new Map<string, Live | undefined>();
  try {
    const complete = async (target: Target): Promise<void> => {
      statuses.set(target.node.name, await statusOf(context, target, incomplete.has(target.node.name)));
      if (target.gateway && target.remote?.lastGateway) gateways.set(target.gateway.name, target.remote.lastGateway);
    };
    const reached = plan.targets.filter(({ access }) => access);
    await forEachTarget(reached, context.parallel, complete, plan.accesses);
    for (const target of plan.targets) if (!target.access) await complete(target);
    for (const gateway of new Set(nodes.flatMap((node) => (quick && gatewayOf(node)) || []))) {
      await failureOf(async () =>
        gateways.set(gateway.name, (await plan.accesses.cabled(gateway).connection(true)).live),
      );
      await plan.accesses.close();
    }
  } finally {
    await plan.release();
  }
  const withHearsay = (node: NodeSpec): NodeStatus => {
    const peers = gateways.get(gatewayOf(node)?.name ?? "")?.settings.peers;
    const peer = peers?.find(({ num }) => num === node.nodeNumber);
    return addHearsay(statuses.get(node.name) ?? blankStatus(node), peer);
  };
  const warning = `Cannot use ${listNames([...unread], 5)}, so what depends on that is not compared. fleet plan says why.`;
  return { nodes: nodes.map(withHearsay), warnings: unread.size > 0 ? [warning] : [] };
}

function blankStatus(node: NodeSpec): NodeStatus {
  const { name, id, address } = blankReport(node);
  return {
    name,
    id,
    address,
    reach: address === null ? "drawer" : "unknown",
    firmware: null,
    firmwareRange: node.firmware ?? null,
    isFirmwareInRange: null,
    hardware: null,
    figures: null,
    hopsAway: null,
    lastHeard: null,
    sync: "unknown",
    drift: [],
    errors: [],
  };
}

async function statusOf(context: Context, target: Target, isIncomplete: boolean): Promise<NodeStatus> {
  const { node, report, remote, plan, unfinished } = target;
  const status: NodeStatus = { ...blankStatus(node), id: report.id, errors: report.errors };
  if (unfinished) status.sync = "unfinished";
  let { live } = target;
  if (!live) {
    const way = [node, ...(node.address ? [] : routeOf(context.fleet, node))];
    const isBusy = way.some(({ name }) => context.state.isLocked(fileNameOf(name)));
    const reach = report.status === "unreachable" ? "down" : isBusy ? "busy" : "refused";
    return status.reach === "drawer" ? status : { ...status, reach };
  }
  status.figures = figuresOf(live.self?.deviceMetrics, true);
  if (remote) {
    context.onProgress?.(node.name, "asking for its version and battery");
    await failureOf(async () => {
      live = await remote.withVersion();
      status.figures = await figuresOverTheAir(remote);
    });
    context.onProgress?.(node.name);
  }
  const { version } = live.build;
  if (live.metadata.firmwareVersion !== "") {
    status.firmware = formatVersion(version);
    status.isFirmwareInRange = node.firmware ? isInRange(version, node.firmware) : null;
    status.hardware = nameIn(HardwareModel, live.metadata.hwModel);
  }
  const hasDrift = Boolean(plan && (plan.changes.length > 0 || plan.errors.length > 0));
  if (!unfinished) status.sync = hasDrift ? "drift" : plan && !isIncomplete ? "in-sync" : "unknown";
  const drift = report.changes.map(({ path }) => path);
  return { ...status, reach: "up", hopsAway: remote?.admin.relays ?? null, drift };
}

/** Fills the gaps with what the node's gateway knows. A mere contact has never been heard. */
function addHearsay(status: NodeStatus, peer: NodeInfo | undefined): NodeStatus {
  if (!peer) return status;
  const isHeard = peer.hopsAway !== undefined || peer.snr !== 0 || peer.deviceMetrics !== undefined;
  return {
    ...status,
    reach: status.reach === "unknown" && isHeard ? "heard" : status.reach,
    hardware: status.hardware ?? (peer.user?.hwModel ? nameIn(HardwareModel, peer.user.hwModel) : null),
    figures: status.figures ?? figuresOf(peer.deviceMetrics, false),
    hopsAway: status.hopsAway ?? peer.hopsAway ?? null,
    lastHeard: isHeard ? timeOf(peer.lastHeard) : null,
  };
}
