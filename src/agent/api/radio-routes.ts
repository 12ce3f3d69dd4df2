import { encodeChannelUrl } from "../../firmware/channel-url.ts";
import type { Live } from "../../firmware/live.ts";
import { ChannelRole, Preset } from "../../firmware/protobufs.ts";
import { FleetError } from "../../support/errors.ts";
import { channelLabel } from "../history/message-row.ts";
import { offered } from "../history/offered.ts";
import { toSeconds } from "../history/time.ts";
import type { Agent } from "../service.ts";
import { type Getters, Refusal } from "./answers.ts";
import { deviceJson } from "./device-config.ts";
import { numberIn, switchIn } from "./input.ts";
import type { ChannelSlot, Health } from "./monitor-types.ts";
import { resolveChannel } from "./names.ts";
import { reportReader } from "./radio-report.ts";
import { runningConfig } from "./running-config.ts";

export function healthOf({ hub: { address, link } }: Agent): Health {
  const [meshHost, meshPort] = "host" in address ? [address.host, address.port] : [address.target, null];
  return { configured: true, meshHost, meshPort, connected: link.connected, lastError: link.lastError };
}

/** The radio as it was last read. Throws `unreachable` before its first handshake. */
export function liveOf({ hub }: Agent): Live {
  if (hub.live) return hub.live;
  throw new FleetError("unreachable", `The radio has not been reached yet. ${hub.link.lastError ?? ""}`.trim());
}

/** All eight slots, or none before the first handshake. */
export function slotsOf({ hub: { live } }: Agent): ChannelSlot[] {
  const lora = live?.settings.config.lora;
  return (live?.settings.channels ?? []).map(({ role, settings }, index) => ({
    index,
    name: settings?.name || null,
    role: ChannelRole[role] ?? String(role),
    enabled: role !== ChannelRole.DISABLED,
    preset: lora?.usePreset ? (Preset[lora.modemPreset] ?? null) : null,
    label: channelLabel(live, index) ?? "",
  }));
}

/** The routes about the gateway and the agent itself. */
export function radioRoutes(agent: Agent): Getters {
  const readReport = reportReader(agent);
  // With a token declared, no request gets this far without it.
  const insistOnSecrets = (): void => {
    if (agent.config.http?.showSecrets && agent.config.http.token) return;
    throw new Refusal(403, "Secrets are shown only where agent.http has a token and show_secrets: true.");
  };
  return {
    "/api/health": () => healthOf(agent),
    "/api/status": async () => ({ ...(await readReport()), ...healthOf(agent) }),
    "/api/config": () => ({ ...healthOf(agent), ...runningConfig(agent) }),
    "/api/radio": () => {
      const history = offered(agent, "history");
      return { ...healthOf(agent), node: history.node(history.nodes.self ?? 0) ?? null };
    },
    "/api/channels": () => {
      const channels = slotsOf(agent);
      return { total: channels.length, channels };
    },
    "/api/channels/join": ({ index }) => {
      insistOnSecrets();
      const { settings } = liveOf(agent);
      const slot = numberIn("index", index);
      if (slot === undefined) return { url: encodeChannelUrl(settings) };
      const channels = settings.channels.slice(resolveChannel(agent, slot), slot + 1);
      return { url: encodeChannelUrl({ ...settings, channels }).replace("#", "?add=true#") };
    },
    "/api/device/config": ({ includeSecrets }) => {
      const secretsIncluded = switchIn(includeSecrets, false);
      if (secretsIncluded) insistOnSecrets();
      return { ...healthOf(agent), secretsIncluded, device: deviceJson(liveOf(agent), secretsIncluded) };
    },
    "/api/relay": () => {
      const [{ bridge }, health] = [agent.offers, healthOf(agent)];
      const clients = (bridge?.clients() ?? []).map(({ address, port, connectedAt }) => ({
        addr: address,
        port,
        connectedAt: toSeconds(connectedAt),
      }));
      return {
        enabled: bridge !== undefined,
        listenHost: bridge?.host ?? null,
        listenPort: bridge?.port ?? null,
        upstreamHost: health.meshHost,
        upstreamPort: health.meshPort,
        upstreamConnected: bridge !== undefined && health.connected,
        clientCount: clients.length,
        clients,
        startedAt: bridge ? toSeconds(bridge.startedAt) : null,
      };
    },
  };
}
