// Requests to other people's servers. Each failure is a `FleetError` that is short and safe enough to send as a reply.
import { version } from "../../../package.json";
import { FleetError } from "../../support/errors.ts";
import type { Host } from "./host.ts";

const MAX_RESPONSE_BYTES = 5 * 2 ** 20;

/** A response that has arrived whole. */
export interface Fetched {
  status: number;
  headers: Headers;
  bytes: Uint8Array;
}

export interface Remote {
  /** As it starts a sentence: `The news feed`. */
  name: string;
  timeoutMs: number;
}

/** Fetches within the time-out and the size limit. Any status is a result. */
export async function fetchWhole(
  { clock, signal }: Pick<Host, "clock" | "signal">,
  remote: Remote,
  url: string | URL,
  init: RequestInit = { headers: { "user-agent": `fleet/${version}` } },
): Promise<Fetched> {
  const late = new AbortController();
  const cancel = clock.after(remote.timeoutMs, () => late.abort());
  try {
    const response = await fetch(url, { ...init, signal: AbortSignal.any([signal, late.signal]) });
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of response.body ?? []) {
      size += chunk.length;
      if (size > MAX_RESPONSE_BYTES) throw new FleetError("refused", `${remote.name} sent too much to read.`);
      chunks.push(chunk);
    }
    return { status: response.status, headers: response.headers, bytes: Buffer.concat(chunks) };
  } catch (error) {
    if (error instanceof FleetError) throw error;
    if (late.signal.aborted) throw new FleetError("timeout", `${remote.name} did not answer in time.`);
    throw new FleetError("unreachable", `${remote.name} cannot be reached.`);
  } finally {
    cancel();
  }
}

/** What an HTTP status other than success means to somebody on the mesh. */
export function refusalOf({ name }: Remote, status: number): FleetError {
  if (status === 401 || status === 403) return new FleetError("refused", `${name} does not let this bot in.`);
  if (status === 429) return new FleetError("refused", `${name} has had too many requests. Try later.`);
  if (status >= 500) return new FleetError("unreachable", `${name} is out of order (${status}). Try later.`);
  return new FleetError("refused", `${name} refused the request (${status}).`);
}

export function uselessAnswerOf({ name }: Remote): FleetError {
  return new FleetError("refused", `${name} gave no usable answer.`);
}

/** The JSON of a successful response. Its shape is the caller's to doubt. */
export function jsonOf<T>(remote: Remote, { status, bytes }: Fetched): Partial<T> {
  if (status >= 300) throw refusalOf(remote, status);
  try {
    return { ...JSON.parse(new TextDecoder().decode(bytes)) };
  } catch {
    throw uselessAnswerOf(remote);
  }
}
