import { shortNameOf } from "../../agent/client/message-line.ts";
import type { MeshNode, Message } from "../../agent/history/records.ts";
import { type Field, textOf } from "./field.ts";
import { matches } from "./list.ts";
import type { Mesh, State } from "./state.ts";

/** A channel or a node that can be written to. */
export interface Destination {
  /** Its conversation: `channel:N` or a node's id. */
  id: string;
  /** The channel's name, or the node's short one. */
  label: string;
  /** The node's long name. */
  long: string | null;
  /** Its name in the manifests. */
  declared: string | null;
  last: Message | undefined;
}

/** Where a draft would go. `choices` are the owners of a name that is ambiguous. */
export type Addressed = { text: string } & ({ to: Destination } | { to: undefined; choices: Destination[] });

const CHANNEL = "channel:";
const made = new WeakMap<Mesh, Destination[]>();

export function conversationOf(slot: number | null): string {
  return `${CHANNEL}${slot}`;
}

/** A channel's slot, or nothing for a node. */
export function slotOf(conversation: string): number | undefined {
  return conversation.startsWith(CHANNEL) ? Number(conversation.slice(CHANNEL.length)) : undefined;
}

/** The radio itself, then the nodes by when they were last heard. */
export function listNodes({ nodes }: Mesh, filter?: Field): MeshNode[] {
  return nodes
    .filter(({ id, short, long }) => !filter || matches(filter, [id, short, long]))
    .sort((a, b) => Number(b.isSelf) - Number(a.isSelf) || (b.lastHeard ?? 0) - (a.lastHeard ?? 0));
}

/** Conversations by their last message, then the other channels, then the other nodes by when they were last heard. */
export function listDestinations(mesh: Mesh, filter?: Field): Destination[] {
  const all = made.get(mesh) ?? makeDestinations(mesh);
  made.set(mesh, all);
  return filter ? all.filter((each) => matches(filter, namesOf(each))) : all;
}

function makeDestinations(mesh: Mesh): Destination[] {
  const lasts = new Map(mesh.recent.map((last, rank) => [last.conversation, { last, rank }]));
  const declared = new Map(mesh.fleet.nodes.map(({ id, name }) => [id, name]));
  const channels = mesh.channels.map(({ index, name, declaredAs }) => {
    return { id: conversationOf(index), label: name, long: null, declared: declaredAs };
  });
  const nodes = listNodes(mesh)
    .filter(({ isSelf }) => !isSelf)
    .map(({ id, short, long }) => ({ id, label: shortNameOf(short, id), long, declared: declared.get(id) ?? null }));
  const rankOf = ({ id }: { id: string }): number => lasts.get(id)?.rank ?? lasts.size;
  return [...channels, ...nodes]
    .sort((a, b) => rankOf(a) - rankOf(b))
    .map((each) => ({ ...each, last: lasts.get(each.id)?.last }));
}

function namesOf({ id, label, long, declared }: Destination): (string | null)[] {
  return [label, long, declared, slotOf(id) === undefined ? id : null];
}

/**
 * Reads `name: text`. A start that names nobody, as in `Note: dry`, is part of the text. Channels and declared names
 * come first, since anybody on the mesh can take any other name.
 */
export function address({ draft, to: current }: Pick<State, "draft" | "to">, mesh: Mesh): Addressed {
  const typed = textOf(draft);
  const all = listDestinations(mesh);
  const [, name, text = ""] = /^(\S.{0,60}?): (.*)$/.exec(typed) ?? [];
  const isIt = (known: string | null): boolean => known?.trim().toLowerCase() === name?.toLowerCase();
  const named = name === undefined ? [] : all.filter((each) => namesOf(each).some((known) => known && isIt(known)));
  const ours = named.filter(({ id, declared }) => slotOf(id) !== undefined || isIt(declared) || isIt(id));
  const choices = ours.length > 0 ? ours : named;
  if (choices.length > 1) return { text, to: undefined, choices };
  if (choices[0]) return { text, to: choices[0] };
  const label = slotOf(current) === undefined ? current : `#${slotOf(current)}`;
  const forgotten = { id: current, label, long: null, declared: null, last: undefined };
  return { text: typed, to: all.find(({ id }) => id === current) ?? forgotten };
}
