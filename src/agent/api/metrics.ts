import { offered } from "../history/offered.ts";
import type { Agent } from "../service.ts";
import { fleetViewOf } from "./fleet-view.ts";
import type { FleetNode } from "./types.ts";

type Value = number | boolean | null | undefined;
type Sample = [labels: Record<string, string>, value: Value];

const escapeLabel = (text: string): string => text.replace(/[\\"]/g, "\\$&").replaceAll("\n", "\\n");

function family(name: string, help: string, samples: Value | Sample[]): string {
  const lines = (Array.isArray(samples) ? samples : [[{}, samples] as Sample]).flatMap(([labels, value]) => {
    const pairs = Object.entries(labels).map(([key, text]) => `${key}="${escapeLabel(text)}"`);
    return value === null || value === undefined ? [] : `${name}${pairs.length ? `{${pairs}}` : ""} ${Number(value)}\n`;
  });
  return `# HELP ${name} ${help}\n# TYPE ${name} ${name.endsWith("_total") ? "counter" : "gauge"}\n${lines.join("")}`;
}

/** Prometheus's text format. Only declared nodes get series of their own, since anybody can invent others. */
export function metricsOf(agent: Agent, listeners: number): string {
  const [{ counters, nodes }, outbox] = [offered(agent, "history"), offered(agent, "outbox")];
  const view = fleetViewOf(agent);
  const each = (read: (node: FleetNode) => Value): Sample[] =>
    view.nodes.map((node) => [{ node: node.name }, read(node)]);
  const counted = (prefix: string, label: string, values: string[], rest = {}): Sample[] =>
    values.map((value) => [{ ...rest, [label]: value }, counters.get(`${prefix}_${value}`)]);
  const fates = ["sent", "retried", "failed", "dropped"];
  const families: Parameters<typeof family>[] = [
    ["fleet_info", "The agent.", [[{ site: view.site, version: view.fleet, commit: view.commit ?? "" }, 1]]],
    ["fleet_link_up", "Whether the radio is connected.", view.link.connected],
    ["fleet_link_contested", "Whether another client keeps taking the radio.", view.link.contested],
    ["fleet_link_drops_total", "Losses of the link.", counters.get("mesh_disconnect")],
    ["fleet_manifest_ok", "Whether the manifests on disk are the ones in use.", view.manifestError === null],
    [
      "fleet_packets_total",
      "Packets heard.",
      Object.entries(counters.group("app")).map(([app, sum]) => [{ app }, sum]),
    ],
    ["fleet_texts_total", "Texts received and queued.", counted("texts", "direction", ["in", "out"])],
    ["fleet_sends_total", "Sent texts that have settled.", counted("send", "result", ["ok", "error"])],
    ["fleet_applies_total", "Corrections.", counted("apply", "result", ["ok", "error"])],
    [
      "fleet_notifications_total",
      "Requests to the SMS gateway and the webhooks.",
      ["sms", "webhook"].flatMap((kind) => counted(kind, "result", fates, { kind })),
    ],
    ["fleet_history_errors_total", "Writes to the history that failed.", counters.get("history_error")],
    ["fleet_outbox_waiting", "Parts in the outbox.", outbox.waiting],
    ["fleet_outbox_holding", "Whether automatic texts are held back.", outbox.holding !== null],
    ["fleet_mesh_nodes", "Nodes in the history.", nodes.size],
    ["fleet_bridge_clients", "Clients of the bridge.", agent.offers.bridge?.clients().length ?? 0],
    ["fleet_event_listeners", "Clients of /api/events.", listeners],
    [
      "fleet_node_in_sync",
      "Whether the last check found the node as declared.",
      each(({ report }) =>
        report?.status === "skipped" ? null : report && ["in-sync", "applied"].includes(report.status),
      ),
    ],
    [
      "fleet_node_pending_changes",
      "Values that differ from the manifests.",
      each(({ report }) => report && (report.status === "applied" ? 0 : report.changes.length)),
    ],
    ["fleet_node_silent", "Whether nothing was heard for too long.", each(({ alerts }) => alerts.includes("silent"))],
    ["fleet_node_checked_timestamp_seconds", "The last check.", each(({ checkedAt }) => checkedAt)],
    ["fleet_node_heard_timestamp_seconds", "The last packet.", each(({ heard }) => heard?.lastHeard)],
    ["fleet_node_battery_percent", "The charge, or 101 on outside power.", each(({ heard }) => heard?.batteryLevel)],
    ["fleet_node_battery_volts", "The battery's voltage.", each(({ heard }) => heard?.voltage)],
    ["fleet_node_snr_db", "The SNR of a node that is heard directly.", each(({ heard }) => heard?.snr)],
    ["fleet_node_hops", "Relays between it and the gateway.", each(({ heard }) => heard?.hopsAway)],
    ["fleet_node_channel_percent", "How busy it finds the channel.", each(({ heard }) => heard?.channelUtilization)],
    ["fleet_node_airtime_percent", "How much of the last hour it transmitted.", each(({ heard }) => heard?.airUtilTx)],
    ["process_start_time_seconds", "When the agent started.", view.startedAt],
    ["process_resident_memory_bytes", "Its resident memory.", process.memoryUsage.rss()],
  ];
  return families.map((members) => family(...members)).join("");
}
