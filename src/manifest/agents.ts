import { FleetError } from "../support/errors.ts";
import { didYouMean, listNames, printable, quote } from "../support/text.ts";
import { Block } from "./agents-block.ts";
import { readBots } from "./agents-bots.ts";
import { type AgentConfig, DAYS, DEFAULT_LOG, type LogConfig, type MaintenanceWindow } from "./agents-config.ts";
import { readBridge, readHttp, readMqtt } from "./agents-network.ts";
import { readSms, readWebhook } from "./agents-notify.ts";
import { assignNodes } from "./agents-sites.ts";
import type { Fleet } from "./fleet.ts";
import { Problems } from "./problems.ts";

const [HOUR, DAY, CENTURY] = [3600, 86_400, 36_500 * 86_400];

/** Reads the `agent` blocks, and reports what the schema cannot see. */
export function checkAgents(
  trees: Fleet["agents"],
  nodes: Fleet["nodes"],
  problems: Problems,
  channels?: Fleet["channels"],
): AgentConfig[] {
  const blocks = trees.map((tree) => new Block(tree, "agent", problems));
  const sites = assignNodes(blocks, nodes);
  return blocks.map((block) => readAgent(block, nodes, sites.get(block.text("node") ?? "") ?? [], channels));
}

/** Every agent that a fleet declares. */
export function agentsOf(fleet: Fleet): AgentConfig[] {
  return checkAgents(fleet.agents, fleet.nodes, new Problems());
}

/** The agent of this node, or with no name the only one. */
export function chooseAgent(fleet: Fleet, name?: string): AgentConfig {
  const agents = agentsOf(fleet);
  const names = agents.map(({ node }) => node);
  const chosen = agents.find(({ node }) => node === name || (name === undefined && agents.length === 1));
  if (chosen) return chosen;
  if (agents.length === 0) {
    const node = name ?? [...fleet.nodes.values()].find(({ address }) => address)?.name ?? "NODE";
    throw new FleetError("usage", `${printable(fleet.path)} declares no agent. Add agent: { node: ${node} }.`);
  }
  if (name === undefined) throw new FleetError("usage", `There are several agents. Name one: ${listNames(names)}.`);
  throw new FleetError(
    "usage",
    `${quote(name)} has no agent.${didYouMean(name, names) || ` ${listNames(names)} has.`}`,
  );
}

function readAgent(
  agent: Block,
  nodes: Fleet["nodes"],
  members: readonly string[],
  channels?: Fleet["channels"],
): AgentConfig {
  const [checks, history] = [agent.block("checks"), agent.block("history")];
  const [outbox, alerts] = [agent.block("outbox"), agent.block("alerts")];
  const maxBytes = outbox.number("max_bytes", 200);
  return {
    node: agent.text("node") ?? "",
    nodes: members,
    drift: (agent.text("drift") ?? "report") as AgentConfig["drift"],
    checks: {
      everyMs: checks.duration("every", HOUR / 4),
      remoteEveryMs: checks.duration("remote_every", DAY, 0),
      maxTries: checks.number("max_tries", 3),
    },
    window: readWindow(agent.block("maintenance_window")),
    pullEveryMs: agent.block("git").duration("pull", 0) || undefined,
    bridge: agent.flag("bridge", false) ? readBridge(agent.block("bridge")) : undefined,
    history: {
      enabled: agent.flag("history", true),
      retentionMs: history.duration("retention", 30 * DAY, 0, CENTURY),
      sampleEveryMs: history.duration("sample_every", 60),
    },
    http: agent.flag("http", true) ? readHttp(agent.block("http"), agent.has("http")) : undefined,
    outbox: {
      gapMs: outbox.number("gap", 2.5) * 1000,
      maxBytes,
      maxQueue: outbox.number("max_queue", 100),
      busyPercent: outbox.number("busy_percent", 25),
    },
    sms: readSms(agent.block("sms"), nodes),
    webhooks: agent.blocks("webhooks").flatMap((hook) => readWebhook(hook, nodes) ?? []),
    alerts: {
      silentAfterMs: alerts.duration("silent_after", 6 * HOUR),
      batteryBelow: alerts.number("battery_below", 20),
    },
    bots: agent.flag("bots", false)
      ? readBots(agent.block("bots"), nodes.get(agent.text("node") ?? ""), nodes, maxBytes, channels)
      : undefined,
    mqtt: readMqtt(agent.block("mqtt")),
    mqttProxy: agent.flag("mqtt_proxy", true),
    log: readLog(agent.block("log")),
  };
}

function readWindow(block: Block): MaintenanceWindow | undefined {
  const [from, to] = ["from", "to"].map((key) =>
    block
      .text(key)
      ?.split(":")
      .reduce((sum, part) => sum * 60 + Number(part), 0),
  );
  if (from === undefined || to === undefined) return undefined;
  const timezone = block.timezone("timezone");
  const days = block.has("days") ? block.list("days", (day) => DAYS.find((known) => known === day)) : DAYS;
  return { from, to, days, timezone };
}

function readLog(block: Block): LogConfig {
  return {
    format: (block.text("format") ?? DEFAULT_LOG.format) as LogConfig["format"],
    level: (block.text("level") ?? DEFAULT_LOG.level) as LogConfig["level"],
    file: block.text("file"),
    maxBytes: block.number("max_megabytes", DEFAULT_LOG.maxBytes / 2 ** 20) * 2 ** 20,
    keep: block.number("keep", DEFAULT_LOG.keep),
  };
}
