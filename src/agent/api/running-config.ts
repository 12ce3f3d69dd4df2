import { formatNodeId } from "../../firmware/node-id.ts";
import type { PacketFilter } from "../../manifest/agents-config.ts";
import { appOf } from "../history/decode.ts";
import type { Agent } from "../service.ts";

const filterJson = ({ from, ports }: PacketFilter): object => ({
  allowFromIds: from.map(formatNodeId).join(",") || "ALL",
  allowTypes: ports === "all" ? "ALL" : ports.map(appOf).join(","),
});

/** The settings in use. Each is named here, so that a new one with a secret in it cannot slip out. Of a URL, only the server is given. */
export function runningConfig({ config, fleet, offers }: Agent): Record<string, unknown> {
  const { node, nodes, drift, checks, window, pullEveryMs, bridge, history, http, outbox, sms, alerts, mqtt } = config;
  return {
    configPath: fleet.path,
    node,
    nodes,
    drift,
    checks: { everySec: checks.everyMs / 1000, remoteEverySec: checks.remoteEveryMs / 1000, maxTries: checks.maxTries },
    maintenanceWindow: window ?? null,
    pullEverySec: pullEveryMs ? pullEveryMs / 1000 : null,
    relay: {
      enabled: bridge !== undefined,
      listenHost: bridge?.host ?? null,
      listenPort: offers.bridge?.port ?? bridge?.port ?? null,
      admin: bridge?.admin ?? false,
    },
    history: {
      enabled: history.enabled,
      retentionSec: history.retentionMs / 1000,
      sampleEverySec: history.sampleEveryMs / 1000,
    },
    http: http
      ? { host: http.host, port: http.port, tokenSet: Boolean(http.token), showSecrets: http.showSecrets }
      : null,
    outbox: {
      gapSec: outbox.gapMs / 1000,
      maxBytes: outbox.maxBytes,
      maxQueue: outbox.maxQueue,
      busyPercent: outbox.busyPercent,
    },
    sms: {
      enabled: sms !== undefined,
      apiUrl: sms ? new URL(sms.url).origin : null,
      phone: sms?.phone ?? null,
      apiKeySet: sms !== undefined,
      ...(sms && filterJson(sms.filter)),
    },
    webhooks: config.webhooks.map(({ events, filter }) => ({ events, ...filterJson(filter) })),
    alerts: { silentAfterSec: alerts.silentAfterMs / 1000, batteryBelow: alerts.batteryBelow },
    mqtt: mqtt ? { host: new URL(mqtt.url).host, topic: mqtt.topic } : null,
    bots: { enabled: config.bots !== undefined },
  };
}
