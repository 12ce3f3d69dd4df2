// Not `fetch`: that would hand the radio's keys to any proxy in the environment, and cannot close its connection.
import http from "node:http";
import https from "node:https";
import type { NetworkAddress } from "../support/address.ts";
import { FleetError, systemCodeOf } from "../support/errors.ts";
import { MAX_MESSAGE_BYTES } from "./framing.ts";
import type { DialOptions, Link } from "./link.ts";
import { type Mailbox, pollMailbox, resetSession } from "./polled.ts";
import { unreachable } from "./tcp.ts";

/** An ESP32 takes seconds over a TLS handshake. */
const TIMEOUT_MS = 10_000;
const PROTOBUF = "application/x-protobuf";
const PATHS = { PUT: "/api/v1/toradio", GET: "/api/v1/fromradio?all=false" };

/** Connects to a radio's web API, whose one session all callers share. */
export async function openHttp(address: NetworkAddress, { allowSelfSigned = false }: DialOptions): Promise<Link> {
  const client = address.kind === "https" ? https : http;
  // One connection, kept open: an ESP32 has room for two.
  const agent = new client.Agent({ keepAlive: true, maxSockets: 1, rejectUnauthorized: !allowSelfSigned });
  let isReleased = false;

  function call(method: keyof typeof PATHS, body?: Uint8Array, mayRetry = method === "GET"): Promise<Uint8Array> {
    const headers = body ? { "content-type": PROTOBUF, "content-length": body.length } : { accept: PROTOBUF };
    const { host, port } = address;
    const { promise, resolve, reject } = Promise.withResolvers<Uint8Array>();
    const options = { host, port, agent, method, headers, path: PATHS[method] };
    const request = client.request(options, (response) => readMessage(response, address).then(resolve, reject));
    const timer = setTimeout(() => reject(Object.assign(new Error(), { code: "ETIMEDOUT" })), TIMEOUT_MS);
    request.on("error", (error) => {
      // The radio may close a kept connection just as it is used. A write is not repeated: it may have been a reboot.
      const wasStale = mayRetry && !isReleased && request.reusedSocket && systemCodeOf(error) === "ECONNRESET";
      if (wasStale) resolve(call(method, body, false));
      else reject(error);
    });
    request.end(body);
    return promise.finally(() => clearTimeout(timer));
  }

  const mailbox: Mailbox = {
    write: async (message) => void (await call("PUT", message)),
    read: () => call("GET"),
    async release() {
      isReleased = true;
      agent.destroy();
    },
  };
  try {
    await resetSession(mailbox);
  } catch (error) {
    await mailbox.release();
    throw explain(error, address);
  }
  return pollMailbox(mailbox, address.url);
}

async function readMessage(response: http.IncomingMessage, { url }: NetworkAddress): Promise<Uint8Array> {
  const notRadio = (cause: string): FleetError =>
    new FleetError("unreachable", `${url} is not a radio's web API: ${cause}. Check the address, or try tcp://.`);
  if (response.statusCode !== 200) throw notRadio(`it answers with status ${response.statusCode}`);
  if (!response.headers["content-type"]?.startsWith(PROTOBUF)) throw notRadio("its answer is no protobuf");
  let message = Buffer.alloc(0);
  for await (const chunk of response) {
    message = Buffer.concat([message, chunk]);
    if (message.length > MAX_MESSAGE_BYTES) throw notRadio(`its answer is over ${MAX_MESSAGE_BYTES} bytes`);
  }
  return new Uint8Array(message);
}

function explain(error: unknown, { url, kind }: NetworkAddress): FleetError {
  if (error instanceof FleetError) return error;
  const code = systemCodeOf(error) ?? "";
  if (/CERT|SIGNATURE/.test(code)) {
    const advice =
      "Radios sign their own: to accept it, set allow_self_signed: true on the node, or pass --allow-self-signed.";
    return new FleetError("refused", `The certificate of ${url} is not trusted (${code}). ${advice}`);
  }
  if (!/^(HPE_|ERR_SSL_|EPROTO)/.test(code)) return unreachable(url, error);
  const other = kind === "https" ? "http" : "https";
  return new FleetError("unreachable", `${url} does not speak ${kind.toUpperCase()}. Try ${other}:// or tcp://.`);
}
