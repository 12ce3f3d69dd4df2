import { isLoopback } from "../../manifest/agents-network.ts";
import { type Address, TCP_PORT } from "../../support/address.ts";
import { FleetError, systemCodeOf } from "../../support/errors.ts";
import { offered } from "../history/offered.ts";
import type { Agent } from "../service.ts";
import type { RadioReport } from "./monitor-types.ts";

const FRESH_MS = 5000;
const TIMEOUT_MS = 3000;
const MAX_BYTES = 64 * 1024;
const NO_REPORT = { reportOk: false, reportStatus: null, report: null, reportFetchedAt: null };

/** Where a radio's web server has its report. Behind another TCP port or on loopback is a bridge, a tunnel or a daemon. */
export function reportUrlOf(address: Address): string | null {
  if (address.kind === "http" || address.kind === "https") return `${address.url}/json/report`;
  if (address.kind !== "tcp" || address.port !== TCP_PORT || isLoopback(address.host)) return null;
  return `${address.url.replace("tcp", "http")}/json/report`;
}

/** Gives the radio's own report. However many ask, the radio is asked once in five seconds. */
export function reportReader(agent: Agent): () => Promise<RadioReport> {
  const [{ clock }, { now }] = [agent, offered(agent, "history")];
  let last: { until: number; report: Promise<RadioReport> } | undefined;
  const read = async (): Promise<RadioReport> => {
    const reportUrl = reportUrlOf(agent.hub.address);
    if (!reportUrl) return { ...NO_REPORT, reportUrl, reportError: "Only a radio on Wi-Fi or Ethernet has a report." };
    try {
      const body = await fetchObject(reportUrl, agent.fleet.nodes.get(agent.config.node)?.allowSelfSigned ?? false);
      const reportStatus = typeof body.status === "string" ? body.status : null;
      const report = isObject(body.data) ? body.data : body;
      return { reportOk: true, reportStatus, report, reportError: null, reportFetchedAt: now(), reportUrl };
    } catch (error) {
      const cause = error instanceof FleetError ? error.message : `no answer (${systemCodeOf(error) ?? "timed out"})`;
      return { ...NO_REPORT, reportUrl, reportError: `The radio's web server gave ${cause}.` };
    }
  };
  return () => {
    if (last && clock.now() < last.until) return last.report;
    const entry = { until: Number.POSITIVE_INFINITY, report: read() };
    void entry.report.then(() => Object.assign(entry, { until: clock.now() + FRESH_MS }));
    last = entry;
    return entry.report;
  };
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

async function fetchObject(url: string, allowSelfSigned: boolean): Promise<Record<string, unknown>> {
  const tls = { rejectUnauthorized: !allowSelfSigned };
  const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS), redirect: "manual", tls });
  if (!response.ok) throw new FleetError("refused", `HTTP ${response.status}`);
  let bytes = Buffer.alloc(0);
  for await (const chunk of response.body ?? []) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > MAX_BYTES) throw new FleetError("refused", `more than ${MAX_BYTES} bytes`);
  }
  const body: unknown = await new Response(bytes).json().catch(() => undefined);
  if (isObject(body)) return body;
  throw new FleetError("refused", "no JSON object");
}
