import { DEFAULT_LLM_HISTORY } from "../manifest/agents-bots-config.ts";
import { DEFAULT_BRIDGE, LOOPBACK } from "../manifest/agents-config.ts";
import { isLoopback } from "../manifest/agents-network.ts";
import type { NodeSpec } from "../manifest/fleet.ts";
import { findNode } from "../manifest/select.ts";
import { parseAddress } from "../support/address.ts";
import { formatDuration } from "../support/duration.ts";
import type { Section } from "./init-agent-form.ts";
import type { Io } from "./io.ts";
import { askText } from "./prompts.ts";

/** The words of `a, b`. */
export const itemsIn = (typed: string): string[] => typed.split(",").flatMap((item) => item.trim() || []);

export function askAddress(io: Io, { name, address }: NodeSpec): Promise<string> {
  const message = `Where is ${name}? (serial://auto, tcp://HOST or ble://NAME)`;
  return askText(io, { message, fallback: address?.url ?? "serial://auto", check: parseAddress });
}

export const CONNECTION: Section = {
  title: "Connection",
  describe: ({ node }, fleet) => `${node} at ${findNode(fleet, node).address?.url}`,
  async ask(form) {
    const { io, fleet, agent } = form;
    const choices = [...fleet.nodes.values()].flatMap(({ name, via }) => (via ? [] : [{ value: name, label: name }]));
    const name =
      choices.length > 1 ? await form.choice("node", "Whose radio does it use?", choices, agent.node) : agent.node;
    const node = findNode(fleet, name);
    const url = await askAddress(io, node);
    if (url !== node.address?.url) form.edits.push({ path: ["nodes", name, "connect"], value: url });
  },
};

export const BRIDGE: Section = {
  title: "Bridge",
  describe: ({ bridge }) =>
    bridge ? `${bridge.host}, port ${bridge.port}${bridge.admin ? ", with admin" : ""}` : "off",
  async ask(form) {
    if (!(await form.toggle("bridge", "Share the radio with phones and other tools?", Boolean(form.agent.bridge))))
      return;
    const { host, port, allow, admin } = form.agent.bridge ?? DEFAULT_BRIDGE;
    const hosts = new Map([
      [host, host],
      [LOOPBACK, "Only this computer"],
      ["0.0.0.0", "Every network"],
    ]);
    const choices = [...hosts].map(([value, label]) => ({ value, label }));
    const chosen = await form.choice("bridge.host", "Who can reach it?", choices, host);
    await form.number("bridge.port", "Port", port);
    if (!isLoopback(chosen)) {
      const fallback = allow.join(", ") || "any";
      const typed = await askText(form.io, { message: "Allowed addresses, such as 192.168.1.0/24, or any", fallback });
      if (typed !== fallback) form.set("bridge.allow", typed.toLowerCase() === "any" ? undefined : itemsIn(typed));
    }
    await form.toggle("bridge.admin", "May its clients change settings and read keys?", admin);
  },
};

export const HISTORY: Section = {
  title: "History",
  describe: ({ history: { enabled, retentionMs } }) =>
    enabled ? `kept for ${retentionMs ? formatDuration(retentionMs / 1000) : "ever"}` : "in memory only",
  async ask(form) {
    const { history, bots } = form.agent;
    if (await form.toggle("history", "Keep messages on disk? (A change takes a restart.)", history.enabled))
      await form.duration("history.retention", "For how long? (0 is for ever)", history.retentionMs);
    const remembered = bots?.llm?.history;
    if (!remembered) return;
    if (!(await form.toggle("bots.llm.history", "Does the model remember each sender?", remembered.exchanges > 0)))
      return;
    const { exchanges, maxAgeMs } = remembered.exchanges > 0 ? remembered : DEFAULT_LLM_HISTORY;
    await form.number("bots.llm.history.exchanges", "How many exchanges?", exchanges);
    await form.duration("bots.llm.history.max_age", "For how long?", maxAgeMs);
  },
};
