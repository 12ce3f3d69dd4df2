/*
 * A faster modem needs a stronger signal, so a cutover can move every node correctly and still strand one. Before
 * such a move the links are measured by traceroute. A node is safe when links that the new modem can use lead to it
 * from the gateway and back.
 */
import type { Station } from "../firmware/air.ts";
import { snrFloor } from "../firmware/airtime.ts";
import { formatNodeId } from "../firmware/node-id.ts";
import { tuningOf } from "../firmware/tuning.ts";
import { type Hop, traceRoute } from "../radio/traceroute.ts";
import { type Cutover, membersOf } from "./find-cutovers.ts";
import { isAbsence, type Target } from "./target.ts";

/** A link with less to spare than this works on a good day. */
const MARGIN_DB = 3;
const TRIES = 2;

/** Refuses a cutover under which a node would be out of hearing, and notes the links that would be marginal. */
export async function guardWeakLinks(cutover: Cutover): Promise<void> {
  const needed = weakestUsable(cutover.to, cutover.from);
  const members = membersOf(cutover);
  const isDoomed = members.some(({ report }) => report.status === "failed");
  if (cutover.isResumed || isDoomed || needed <= weakestUsable(cutover.from, cutover.from)) return;

  const hops = await measure(cutover.remote);
  const nameOf = (number: number | null): string =>
    members.find(({ live }) => live?.build.nodeNumber === number)?.node.name ??
    (number === null ? "a relay" : formatNodeId(number));
  for (const target of cutover.remote) {
    const weakest = bottleneckOf(target, hops);
    if (weakest?.snr == null) {
      const what = "Its links could not be measured, and the new settings need a stronger signal";
      if (target.live) target.report.notes.push(`${what}: at least ${decibels(needed)} as measured now.`);
      continue;
    }
    const link = `${nameOf(weakest.to)} hears ${nameOf(weakest.from)} at ${decibels(weakest.snr)}, and the new settings need ${decibels(needed)}`;
    if (weakest.snr < needed) {
      target.plan?.lockouts.push(`A link is too weak for this cutover: ${link}.`);
    } else if (weakest.snr < needed + MARGIN_DB) target.report.notes.push(`It depends on a marginal link: ${link}.`);
  }
}

/** The least SNR that `station` can decode, as a radio set like `measuredOn` sees it: a wider band takes in more noise. */
function weakestUsable(station: Station, measuredOn: Station): number {
  const { modem } = tuningOf(station.settings, station.version);
  const { bandwidthKhz } = tuningOf(measuredOn.settings, measuredOn.version).modem;
  return snrFloor(modem) + 10 * Math.log10(modem.bandwidthKhz / bandwidthKhz);
}

/** The farthest come first, so their routes measure the relays too. */
async function measure(targets: readonly Target[]): Promise<Hop[]> {
  const hops: Hop[] = [];
  for (const target of targets) {
    const { remote, live } = target;
    if (!remote || !live || bottleneckOf(target, hops)) continue;
    remote.progress("measuring its links");
    try {
      const { line, nodeNumber, relays } = remote.admin;
      const connection = await line.connection();
      const hopLimit = Math.max(connection.live.settings.config.lora.hopLimit, relays ?? 0);
      const route = await traceRoute(connection, nodeNumber, { hopLimit, tries: TRIES });
      if (typeof route === "object") hops.push(...route.towards, ...route.back);
    } catch (error) {
      if (!isAbsence(error)) throw error;
    } finally {
      remote.context.onProgress?.(target.node.name);
    }
  }
  return hops;
}

/** The weakest link on the best measured way between a node and its gateway, there and back. */
function bottleneckOf({ remote, live }: Target, hops: readonly Hop[]): Hop | undefined {
  const [gateway, node] = [remote?.lastGateway?.build.nodeNumber, live?.build.nodeNumber];
  if (gateway === undefined || node === undefined) return undefined;
  const strongestFirst = hops.filter(({ snr }) => snr !== null).toSorted((a, b) => (b.snr ?? 0) - (a.snr ?? 0));
  return strongestFirst.find((_, index) => {
    const usable = strongestFirst.slice(0, index + 1);
    return leads(usable, gateway, node) && leads(usable, node, gateway);
  });
}

function leads(hops: readonly Hop[], start: number, end: number): boolean {
  const reached = new Set([start]);
  for (const node of reached) for (const { from, to } of hops) if (from === node && to !== null) reached.add(to);
  return reached.has(end);
}

function decibels(value: number): string {
  return `${Number(value.toFixed(1))} dB`;
}
