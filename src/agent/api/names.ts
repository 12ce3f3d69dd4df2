import { BROADCAST, formatNodeId, parseNodeId } from "../../firmware/node-id.ts";
import { CHANNEL_SLOTS } from "../../firmware/settings.ts";
import { didYouMean, listNames, quote } from "../../support/text.ts";
import { declaredNodes } from "../history/declared-nodes.ts";
import { channelLabel } from "../history/message-row.ts";
import { offered } from "../history/offered.ts";
import type { Agent } from "../service.ts";
import { Refusal } from "./answers.ts";
import { refuseInput } from "./input.ts";

const MAX_NAME = 200;

const shown = (name: string): string => quote(name.slice(0, MAX_NAME));
const fold = (name: string): string => name.trim().normalize().toLowerCase();

/**
 * The number of the node with this id, declared name, or short or long name. A declared name comes first, since
 * anybody on the mesh can take the others. Digits alone are a name. `status` is that of the error for an unknown one.
 */
export function resolveNode(agent: Agent, name: string, status: 400 | 404 = 400): number {
  const id = name === "^all" ? BROADCAST : parseNodeId(name.trim());
  if (id !== undefined) return id;
  const specs = [...agent.fleet.nodes.values()];
  const spec = agent.fleet.nodes.get(name) ?? specs.find((other) => fold(other.name) === fold(name));
  if (spec) {
    const number = declaredNodes(agent).find((other) => other.spec === spec)?.number ?? spec.nodeNumber;
    if (number !== undefined) return number;
    const advice = "Give its id here, or write it to the manifests with fleet apply --learn.";
    throw new Refusal(status, `${quote(spec.name)} has no id yet. ${advice}`, "usage");
  }
  const records = [...offered(agent, "history").nodes.records()];
  const wanted = fold(name);
  const matches = records.filter(({ short, long }) => [short, long].some((known) => known && fold(known) === wanted));
  if (matches.length > 1) {
    const choices = matches.map(({ nodeNum, long }) => `${formatNodeId(nodeNum)} ${quote(long ?? "")}`);
    refuseInput(`${shown(name)} is the name of several nodes. Use an id: ${listNames(choices, 8)}.`);
  }
  if (matches[0]) return matches[0].nodeNum;
  const known = [
    ...specs.map((other) => other.name),
    ...records.flatMap(({ short, long }) => [short ?? "", long ?? ""]),
  ];
  const advice = didYouMean(name, known) || " Use a name, or an id such as !a1b2c3d4.";
  throw new Refusal(status, `No node is called ${shown(name)}.${advice}`, "usage");
}

/** The gateway's slot with this name, on the air or in the manifests, or else with this number. */
export function resolveChannel({ hub, fleet }: Agent, channel: string | number): number {
  const labels = Array.from({ length: CHANNEL_SLOTS }, (_, index) => channelLabel(hub.live, index));
  const slotsOf = (isIt: (label: string, index: number) => boolean): number[] =>
    labels.flatMap((label, index) => (label !== undefined && isIt(label, index) ? [index] : []));
  const name = String(channel);
  const declared = [...fleet.channels].find(([key]) => fold(key) === fold(name))?.[1].values.get("name")?.value;
  const byName = [
    slotsOf((label) => label === name),
    slotsOf((label) => fold(label) === fold(name)),
    slotsOf((_, index) => hub.live?.settings.channels[index]?.settings?.name === declared),
  ];
  const byNumber = slotsOf((_, index) => String(index) === name.trim());
  const [slot, other] = [...(typeof channel === "string" ? byName : []), byNumber].find(({ length }) => length) ?? [];
  if (other !== undefined) refuseInput(`${shown(name)} is the name of slots ${slot} and ${other}. Use the number.`);
  const choices = labels.flatMap((label, index) => (label === undefined ? [] : [`${index} ${quote(label)}`]));
  return slot ?? refuseInput(`The radio has no channel ${shown(name)}. It has ${choices.join(", ")}.`);
}
