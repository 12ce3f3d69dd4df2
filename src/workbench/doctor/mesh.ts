/*
 * Only a node on a cable can be made to send, so every check starts at one. Each cabled node broadcasts to all the others,
 * and talks to the next of them and to each node behind it: the traffic grows with the fleet, and not with its square.
 */
import { Accesses } from "../../apply/accesses.ts";
import type { CabledAccess } from "../../apply/cabled.ts";
import type { Context } from "../../apply/context.ts";
import { type Station, sharesAir, stationOf } from "../../firmware/air.ts";
import type { Live } from "../../firmware/live.ts";
import { formatNodeId } from "../../firmware/node-id.ts";
import { Region, RoutingError } from "../../firmware/protobufs.ts";
import { NEWEST_VERSION } from "../../firmware/version.ts";
import type { NodeSpec } from "../../manifest/fleet.ts";
import { foresee } from "../../manifest/foresee.ts";
import { askFigures } from "../../operate/figures.ts";
import { nodeWithNumber } from "../../operate/subject.ts";
import { traceRoute } from "../../radio/traceroute.ts";
import { failureOf } from "../../support/errors.ts";
import { count } from "../../support/text.ts";
import { type Examine, fail, pass, skip, type Verdict } from "./check.ts";
import { broadcast, type Hearing, sendDirect } from "./texts.ts";

interface Sender {
  node: NodeSpec;
  access: CabledAccess;
  live: Live;
}

/** One loss is what a mesh is like. Two are a finding. */
const TRIES = 2;
const CAUSES: Partial<Record<RoutingError, string>> = {
  [RoutingError.NO_RESPONSE]: "It is off, out of range, or on other radio settings or channels.",
  [RoutingError.MAX_RETRANSMIT]: "No radio at all was heard to take the packet up.",
  [RoutingError.NO_CHANNEL]: "It could not decrypt the packet: the two differ in a key.",
  [RoutingError.PKI_UNKNOWN_PUBKEY]: "It does not know the sender's public key yet.",
  [RoutingError.PKI_SEND_FAIL_PUBLIC_KEY]: "The sender does not know its public key yet.",
};

const because = (error: RoutingError): string => CAUSES[error] ?? `The radio says ${RoutingError[error] ?? error}.`;

/** Proves that these nodes hear each other. Gives those of them that answered on their link. */
export async function checkMesh(examine: Examine, context: Context, nodes: readonly NodeSpec[]): Promise<NodeSpec[]> {
  const accesses = new Accesses(context, true);
  const cabled = new Map(nodes.map((node) => accesses.gatewayOf(node) ?? node).map((node) => [node.name, node]));
  for (const node of nodes) if (node.address) cabled.set(node.name, node);
  const senders: Sender[] = [];
  const answered = new Set<string>();
  try {
    for (const node of cabled.values()) {
      await examine("link", node.name, async () => {
        if (!node.address) return skip("It has neither connect nor via.");
        const access = accesses.cabled(node);
        const { live } = await access.connection(true);
        const { region, txEnabled } = live.settings.config.lora;
        answered.add(node.name);
        if (region === Region.UNSET || !txEnabled)
          return fail("It does not transmit: it has no region, or tx_enabled is off.");
        senders.push({ node, access, live });
        return pass(`${formatNodeId(live.build.nodeNumber)} answers at ${node.address.url}.`);
      });
    }
    for (const node of nodes.filter((each) => !cabled.has(each.name))) {
      const gateway = senders.find((sender) => sender.node.name === accesses.gatewayOf(node)?.name);
      const { status } = await examine("link", node.name, async () => {
        if (!gateway) return skip("Its gateway is of no use.");
        await accesses.to(node).read(new Map());
        return pass(`It answers remote admin through ${gateway.node.name}.`);
      });
      if (status === "pass") answered.add(node.name);
    }
    for (const [index, from] of senders.entries()) {
      const others = [...senders.slice(index + 1), ...senders.slice(0, index)].filter((to) => shouldHear(from, to));
      const behind = nodes.filter((node) => accesses.gatewayOf(node)?.name === from.node.name);
      const partners = [
        ...others.slice(0, 1).map(({ node, live }) => ({ ...node, nodeNumber: live.build.nodeNumber })),
        ...behind,
      ];
      await checkBroadcast(examine, from, others);
      for (const { name, nodeNumber } of partners)
        if (nodeNumber) await checkPair(examine, context, from, name, nodeNumber);
    }
  } finally {
    await accesses.release();
  }
  return nodes.filter(({ name }) => answered.has(name));
}

/** Two that the manifests put on one channel must hear each other, also when one has drifted off it. */
function shouldHear(a: Sender, b: Sender): boolean {
  const declared = ({ node }: Sender): Station => ({ settings: foresee(node).settings, version: NEWEST_VERSION });
  return sharesAir(stationOf(a.live), stationOf(b.live)) || sharesAir(declared(a), declared(b));
}

async function checkBroadcast(examine: Examine, from: Sender, listeners: Sender[]): Promise<void> {
  const send = async (to: Sender[]): ReturnType<typeof broadcast> =>
    broadcast(await from.access.connection(true), await Promise.all(to.map(({ access }) => access.connection(true))));
  if (listeners.length === 0) {
    await examine("broadcast", from.node.name, async () => {
      const { outcome = RoutingError.MAX_RETRANSMIT } = await send([]);
      return outcome === RoutingError.NONE ? pass("Another radio was heard to repeat it.") : fail(because(outcome));
    });
    return;
  }
  const verdicts = new Map<Sender, Verdict>();
  const sendUntilHeard = async (): Promise<void> => {
    for (let tries = 0; tries < TRIES && verdicts.size < listeners.length; tries++) {
      const waiting = listeners.filter((listener) => !verdicts.has(listener));
      for (const [index, hearing] of (await send(waiting)).heard.entries())
        if (hearing) verdicts.set(waiting[index] as Sender, heardAs(hearing));
    }
  };
  let sending: ReturnType<typeof failureOf> | undefined;
  for (const to of listeners) {
    await examine("broadcast", `${from.node.name} → ${to.node.name}`, async () => {
      sending ??= failureOf(sendUntilHeard);
      const error = await sending;
      const cause = sharesAir(stationOf(from.live), stationOf(to.live))
        ? ""
        : " Their radio settings or primary channels differ: see fleet plan.";
      return verdicts.get(to) ?? fail(error?.message ?? `It was not heard in ${TRIES} tries.${cause}`);
    });
  }
}

function heardAs({ relays, snr }: Hearing): Verdict {
  return pass(`Heard ${relays === 0 ? "directly" : `through ${count(relays, "relay")}`}, at ${snr} dB.`);
}

async function checkPair(examine: Examine, { fleet }: Context, from: Sender, name: string, to: number): Promise<void> {
  const pair = `${from.node.name} → ${name}`;
  const nameOf = (stop: number | null): string =>
    stop === null ? "?" : (nodeWithNumber(fleet, stop)?.name ?? formatNodeId(stop));
  await examine("traceroute", pair, async () => {
    const route = await traceRoute(await from.access.connection(true), to, { tries: TRIES });
    if (typeof route !== "object") return fail(`No route. ${because(route)}`);
    const relays = route.towards.slice(0, -1).map((hop) => nameOf(hop.to));
    return pass(relays.length === 0 ? "Direct." : `Through ${relays.join(", ")}.`);
  });
  await examine("telemetry", pair, async () => {
    const figures = await askFigures(await from.access.connection(true), to, { tries: TRIES });
    if (!figures) return fail(`No answer in ${TRIES} tries.`);
    return pass(
      figures.batteryPercent === null ? "It answered." : `It answered, with its battery at ${figures.batteryPercent}%.`,
    );
  });
  await examine("direct message", pair, async () => {
    let outcome = RoutingError.NO_RESPONSE;
    for (let tries = 0; tries < TRIES && outcome !== RoutingError.NONE; tries++)
      outcome = await sendDirect(await from.access.connection(true), to);
    return outcome === RoutingError.NONE
      ? pass(`${name} acknowledged it.`)
      : fail(`Not acknowledged. ${because(outcome)}`);
  });
}
