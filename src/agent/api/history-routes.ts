import { formatNodeId, parseNodeId } from "../../firmware/node-id.ts";
import { DAY } from "../../firmware/roles.ts";
import { listEvents } from "../history/event-log.ts";
import { offered } from "../history/offered.ts";
import type { Conversation, MeshNode, Message } from "../history/records.ts";
import type { Agent } from "../service.ts";
import { type Getters, Refusal } from "./answers.ts";
import { choiceIn, limitIn, numberIn, refuseInput, switchIn } from "./input.ts";
import type { SampleList } from "./monitor-types.ts";
import { resolveNode } from "./names.ts";
import { healthOf, slotsOf } from "./radio-routes.ts";
import { statsOf } from "./stats.ts";

const ORDERS = ["asc", "desc"] as const;
const MAX_CONVERSATIONS = 500;
const MAX_SEARCH = 200;

/** The routes that read what was heard. None takes longer as the history grows. */
export function historyRoutes(agent: Agent): Getters {
  const history = offered(agent, "history");
  const { nodes, messages, samples } = history;
  const nodeAt = (id = ""): MeshNode => {
    const node = nodes.get(resolveNode(agent, id, 404));
    if (node) return node;
    throw new Refusal(404, "node not found", "usage");
  };
  const samplesOf = (
    node: number | undefined,
    { limit, since, order }: Record<string, string | undefined>,
  ): SampleList => {
    const query = { since: numberIn("since", since) ?? 0, order: choiceIn("order", order, ORDERS) ?? "desc" };
    const items = samples.list({ node, limit: limitIn(limit, 500), ...query });
    return { count: items.length, items };
  };

  return {
    "/api/nodes": (parameters) => {
      const includeObserved = switchIn(parameters.includeObserved, true);
      const all = nodes.all();
      const listed = all.filter(({ nodeNum }) => agent.hub.nodes.has(nodeNum));
      const shown = includeObserved ? all : listed;
      return {
        total: shown.length,
        meshCount: listed.length,
        observedCount: includeObserved ? all.length : 0,
        observedAdded: shown.length - listed.length,
        includeObserved,
        direct: shown.filter(({ snr }) => snr !== null),
        relayed: shown.filter(({ snr }) => snr === null),
      };
    },
    "/api/nodes/history": ({ nodeId, ...rest }) =>
      samplesOf(nodeId ? resolveNode(agent, nodeId, 404) : undefined, rest),
    "/api/node/:id": ({ id }) => {
      const node = nodeAt(id);
      return { node, stats: { ...node, lastRx: node.lastHeard } };
    },
    "/api/node/:id/history": ({ id = "", ...rest }) => {
      const node = resolveNode(agent, id, 404);
      return { nodeId: formatNodeId(node), ...samplesOf(node, rest) };
    },
    "/api/node/:id/series": ({ id, since }) =>
      samples.series(nodeAt(id).nodeNum, numberIn("since", since) ?? history.now() - DAY, history.now()),
    "/api/links": ({ since }) => ({ items: history.links.list(numberIn("since", since) ?? history.now() - DAY) }),
    "/api/messages": ({ limit, offset, order }) =>
      messages.slice(numberIn("offset", offset) ?? 0, limitIn(limit, 200), choiceIn("order", order, ORDERS) ?? "asc"),
    "/api/messages/page": ({ conversation, q = "", before, after, limit }) => {
      if (q.length > MAX_SEARCH) refuseInput(`q has at most ${MAX_SEARCH} characters.`);
      const range = { before: numberIn("before", before), after: numberIn("after", after), limit: limitIn(limit, 200) };
      return messages.page({ conversation: conversation?.toLowerCase() || undefined, search: q, ...range });
    },
    "/api/conversations": () => {
      const describe = (id: string, last: Message | null, label?: string): Conversation => {
        const node = parseNodeId(id);
        if (node !== undefined)
          return { id, kind: "direct", name: nodes.record(node)?.long ?? id, channel: null, nodeId: id, last };
        const channel = Number(id.slice("channel:".length));
        return {
          id,
          kind: "channel",
          name: label ?? last?.channelName ?? `Channel ${channel}`,
          channel,
          nodeId: null,
          last,
        };
      };
      const own = slotsOf(agent).flatMap(({ index, enabled, label }) => {
        const conversation = `channel:${index}`;
        return enabled ? describe(conversation, messages.page({ conversation, limit: 1 }).items[0] ?? null, label) : [];
      });
      const others = messages
        .latest(MAX_CONVERSATIONS)
        .filter((last) => !own.some(({ id }) => id === last.conversation));
      return { items: [...own, ...others.map((last) => describe(last.conversation, last))] };
    },
    "/api/log": (parameters) => {
      const topic = choiceIn("topic", parameters.topic, ["link", "fleet", "alert", "send"]);
      const limit = limitIn(parameters.limit, 100);
      const found = listEvents(history.database, {
        topic,
        before: numberIn("before", parameters.before),
        limit: limit + 1,
      });
      return { items: found.slice(0, limit), next: found.length > limit ? (found[limit - 1]?.id ?? null) : null };
    },
    "/api/stats": () => ({ ...healthOf(agent), ...statsOf(history, agent.config.history.sampleEveryMs / 1000) }),
  };
}
