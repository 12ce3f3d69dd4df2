import { canHear, stationOf } from "../firmware/air.ts";
import { RebroadcastMode, Role } from "../firmware/protobufs.ts";
import type { Settings } from "../firmware/settings.ts";
import { sameValue } from "../firmware/values.ts";
import { type Fleet, type NodeSpec, routeOf } from "../manifest/fleet.ts";
import { listNames } from "../support/text.ts";
import { publicKeyOf } from "./admin-keys.ts";
import type { Target } from "./target.ts";

/** Under these modes a node repeats only what it can read or whom it knows, and remote admin is encrypted end to end. */
const CHOOSY_MODES = [RebroadcastMode.NONE, RebroadcastMode.LOCAL_ONLY, RebroadcastMode.KNOWN_ONLY];

function relays({ config: { lora, device } }: Settings): boolean {
  return lora.txEnabled && device.role !== Role.CLIENT_MUTE && !CHOOSY_MODES.includes(device.rebroadcastMode);
}

/** Adds the lock-outs that strand other nodes: a gateway that can no longer administer, and a relay that stops relaying. */
export function guardMesh(fleet: Fleet, targets: readonly Target[]): void {
  const byName = new Map(targets.map((target) => [target.node.name, target]));
  const remote = [...fleet.nodes.values()]
    .filter(({ via }) => via)
    .map((node) => ({ node, route: routeOf(fleet, node) }));
  // One that is out of reach already has nothing to lose, as when its dead gateway is being replaced.
  const inReach = remote.filter(({ node }) => !byName.has(node.name) || byName.get(node.name)?.live);
  for (const target of inReach.length > 0 ? targets : []) {
    const { node, live, plan } = target;
    if (!live || !plan) continue;
    const [was, will] = [live.settings, plan.expected];
    const names = (nodes: { node: NodeSpec }[]): string => listNames(nodes.map((each) => each.node.name));

    const administered = inReach.filter(({ route }) => route.at(-1)?.name === node.name);
    const losesKey = publicKeyOf(live) && !sameValue(was.config.security.publicKey, will.config.security.publicKey);
    const fallsSilent =
      (was.config.lora.txEnabled && !will.config.lora.txEnabled) || (will.owner.isLicensed && !was.owner.isLicensed);
    if (administered.length > 0 && (losesKey || fallsSilent)) {
      const loss = losesKey ? "replaces the key" : "stops the remote admin";
      plan.lockouts.push(`It ${loss} of the gateway that administers ${names(administered)}.`);
    }
    if (!relays(was)) continue;
    const dependent = inReach.filter(
      ({ node: other, route }) =>
        other.name !== node.name &&
        (!relays(will) || leavesAirOf(target, byName.get(route.at(-1)?.name ?? ""))) &&
        mayDependOn(target, byName.get(other.name), other, route, byName),
    );
    if (dependent.length > 0)
      plan.lockouts.push(`It stops this node relaying, and ${names(dependent)} may be reached only through it.`);
  }
}

/** Whether a node on a cable will no longer hear a gateway that it hears now. One over the air is the cutover's care. */
function leavesAirOf(relay: Target, gateway: Target | undefined): boolean {
  if (relay.gateway || !relay.live || !gateway?.live) return false;
  return (
    canHear(stationOf(relay.live), stationOf(gateway.live)) &&
    !canHear(stationOf(relay.live, relay.plan?.expected), stationOf(gateway.live, gateway.plan?.expected))
  );
}

/** Who relays for whom is not known, only how many relays each answer came through: so any node farther out may. */
function mayDependOn(
  relay: Target,
  other: Target | undefined,
  node: NodeSpec,
  route: readonly NodeSpec[],
  byName: ReadonlyMap<string, Target>,
): boolean {
  const gateway = route.at(-1)?.name;
  if (gateway === relay.node.name) return false;
  if (route.some(({ name }) => name === relay.node.name)) return true;
  const gatewayLive = other?.remote?.lastGateway ?? relay.remote?.lastGateway ?? byName.get(gateway ?? "")?.live;
  const isElsewhere = relay.gateway
    ? relay.gateway.name !== gateway
    : gatewayLive && relay.live && !canHear(stationOf(relay.live), stationOf(gatewayLive));
  const heardAt = (nodeNumber?: number): number | undefined =>
    gatewayLive?.settings.peers.find(({ num }) => num === nodeNumber)?.hopsAway;
  const [near, far] = [
    relay.remote?.admin.relays ?? heardAt(relay.live?.build.nodeNumber) ?? 0,
    other?.remote?.admin.relays ?? heardAt(node.nodeNumber),
  ];
  return !isElsewhere && (far === undefined || far > near);
}
