// An agent with its history, outbox and API on a virtual mesh, and servers of the test's own for it to call.
import { onTestFinished } from "bun:test";
import { request } from "node:http";
import { clientOf } from "../../src/agent/client/in-process.ts";
import { HISTORY_SERVICES } from "../../src/agent/history/services.ts";
import { agentOnMesh } from "./agent.ts";

export const TOKEN = "correct-horse-battery-staple";
export const BEARER = { authorization: `Bearer ${TOKEN}` };

/** As `agentOnMesh`. With `http`, those keys and a free port are declared, and `{ env: "TOKEN" }` is the token. */
export async function apiOnMesh({ http, agent, env, ...options } = {}) {
  const declared = { ...agent, ...(http && { http: { port: 0, ...http } }) };
  const bench = await agentOnMesh({ services: HISTORY_SERVICES, ...options, agent: declared, env: { TOKEN, ...env } });
  return Object.assign(bench, {
    get: (path, query) => clientOf(bench.agent).get(path, query),
    post: (path, body) => bench.run(clientOf(bench.agent).post(path, body)),
    texts: async () => (await bench.get("/api/messages/page", { limit: 0 })).items,
    /** Hands the agent packets as its radio would. */
    async hear(...packets) {
      for (const value of packets) bench.gateway.port.send({ case: "packet", value });
      await bench.clock.advance(0);
    },
    /** One request to the agent's port, with any headers at all. */
    http: (path, init) => httpRequest(bench.agent.offers.http.url, path, init),
  });
}

/** An object as `body` is sent as JSON, and a list in chunks. A granted upgrade has the status 101 and a `socket`. */
export function httpRequest(url, path, { body, method = body ? "POST" : "GET", headers } = {}) {
  const { hostname: host, port } = new URL(url);
  const options = { host, port, path, method, agent: false };
  return new Promise((resolve, reject) => {
    const sending = request({
      ...options,
      headers: { ...(body && { "content-type": "application/json" }), ...headers },
    });
    sending.on("error", reject).on("upgrade", (_, socket) => {
      onTestFinished(() => socket.destroy());
      resolve({ status: 101, socket: socket.on("error", () => {}) });
    });
    sending.on("response", async (response) => {
      const bytes = Buffer.concat(await Array.fromAsync(response));
      const text = bytes.toString();
      resolve({ status: response.statusCode, headers: response.headers, bytes, text, json: () => JSON.parse(text) });
    });
    if (Array.isArray(body)) for (const chunk of body) sending.write(chunk);
    sending.end(Array.isArray(body) ? undefined : typeof body === "object" ? JSON.stringify(body) : body);
  });
}

export const UPGRADE = {
  connection: "Upgrade",
  upgrade: "websocket",
  "sec-websocket-version": "13",
  "sec-websocket-key": "dGhlIHNhbXBsZSBub25jZQ==",
};

/** A server on loopback that notes its requests. `answer` gets the number of the request, from 1. */
export function serverThatNotes(answer = () => new Response("ok")) {
  const requests = [];
  const server = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    async fetch(incoming) {
      const { url, method, headers } = incoming;
      const body = await incoming.text();
      return answer(requests.push({ url: new URL(url), method, headers, json: () => JSON.parse(body) }));
    },
  });
  onTestFinished(() => void server.stop(true));
  return { url: server.url.origin, port: server.port, requests };
}
