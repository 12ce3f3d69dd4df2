import { expect, test } from "bun:test";
import { writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { guardRequest } from "../../../src/agent/api/guard.ts";
import { MAX_GUESSES } from "../../../src/agent/api/keeper.ts";
import { apiOnMesh, BEARER, serverThatNotes, TOKEN, UPGRADE } from "../../helpers/api.ts";

const GUARDED = { token: { env: "TOKEN" } };
const page = async ({ url }) => (new URL(url).pathname === "/" ? new Response("the page") : undefined);
const cookieOf = ({ headers }) => ({ cookie: headers["set-cookie"][0].split(";")[0] });

test("with a token declared, every route but the session refuses a request without it", async () => {
  const bench = await apiOnMesh({ http: GUARDED, options: { offers: { page } } });
  const routes = bench.agent.offers.api.routes.routes.filter(
    ({ method, path }) => method !== "ALL" && path !== "/api/session",
  );
  expect(routes.length).toBeGreaterThan(24);
  for (const { method, path } of routes) {
    const answer = await bench.http(path.replace(":id", "ridge"), {
      method,
      body: method === "POST" ? { text: "hi" } : undefined,
    });
    expect([path, answer.status, answer.headers["www-authenticate"]]).toEqual([path, 401, "Bearer"]);
  }
  for (const path of [
    "/api/health?token=",
    "//api/health",
    "/x/../api/health",
    "/%61pi/health",
    "/API/health",
    "/api/session/../health",
  ]) {
    expect([401, 404]).toContain((await bench.http(path + (path.endsWith("=") ? TOKEN : ""))).status);
  }
  expect((await bench.http("/api/events", { headers: UPGRADE })).status).toBe(401);
  expect((await bench.http("/api/events", { headers: { ...UPGRADE, ...BEARER } })).status).toBe(101);
  expect((await bench.http("/api/health", { headers: BEARER })).status).toBe(200);
  expect((await bench.http("/api/session")).json()).toMatchObject({
    tokenRequired: true,
    signedIn: false,
    settings: null,
  });
  expect((await bench.http("/")).text).toBe("the page");
  expect(await bench.texts()).toEqual([]);
});

test("an address beyond loopback cannot be declared without a token", async () => {
  await expect(apiOnMesh({ http: { host: "0.0.0.0" } })).rejects.toThrow("needs a token");
});

test("a token that cannot be read or sent stops the agent, and is not repeated", async () => {
  await expect(apiOnMesh({ http: { token: { env: "UNSET" } } })).rejects.toThrow(
    /fleet.yaml:\d+.*agent.http.token, \{ env: UNSET \}/,
  );
  const error = await apiOnMesh({ http: GUARDED, env: { TOKEN: "first\nsecond" } }).catch((thrown) => thrown);
  expect([error.code, error.message.includes("second")]).toEqual(["secret", false]);
});

test("a foreign Host or Origin gets 403, with the token too, on the page and the WebSocket too", async () => {
  const bench = await apiOnMesh({ http: GUARDED, options: { offers: { page } } });
  const { url } = bench.agent.offers.http;
  const foreign = [
    ...["evil.example", "localhost.evil.example", "127.0.0.1.evil.example", "192.0.2.1"].map((host) => ({ host })),
    ...["https://evil.example", "null", "http://127.0.0.1:1", `${url}.evil.example`].map((origin) => ({ origin })),
    { host: "evil.example", origin: "http://evil.example" },
  ];
  for (const given of foreign) {
    const headers = { ...BEARER, ...given };
    const answers = await Promise.all([
      bench.http("/", { headers }),
      bench.http("/api/messages", { headers }),
      bench.http("/api/send", { headers, body: { text: "hi" } }),
      bench.http("/api/events", { headers: { ...headers, ...UPGRADE } }),
    ]);
    expect([given, answers.map(({ status }) => status)]).toEqual([given, [403, 403, 403, 403]]);
  }
  expect((await bench.http("/api/events", { headers: { ...BEARER, ...UPGRADE, origin: url } })).status).toBe(101);
  expect(await bench.texts()).toEqual([]);
});

test.each([
  ["127.0.0.1", "LOCALHOST:8880", true],
  ["127.0.0.1", "[::1]:8880", true],
  ["127.0.0.1", "mesh.example.org.", true],
  ["127.0.0.1", "192.168.1.20", false],
  ["127.0.0.1", "evil.example@localhost", false],
  ["127.0.0.1", "", false],
  ["0.0.0.0", "192.168.1.20:8880", true],
  ["0.0.0.0", "[fe80::1]", true],
  ["0.0.0.0", `${hostname().split(".")[0]}.local`, true],
  ["0.0.0.0", "evil.example", false],
])("listening on %s, the Host %j is accepted: %p", (host, header, isAccepted) => {
  const guard = () =>
    guardRequest({ host, allowedHosts: ["mesh.example.org"], allowedOrigins: [] }, new Headers({ host: header }));
  if (isAccepted) expect(guard).not.toThrow();
  else expect(guard).toThrow("allowed_hosts");
});

test("a declared origin gets CORS, and a form's content type sends nothing", async () => {
  const origin = "https://ops.example.org";
  const bench = await apiOnMesh({ http: { ...GUARDED, allowed_origins: [origin] } });
  const ask = { origin, "access-control-request-method": "POST", "access-control-request-headers": "authorization" };
  expect(await bench.http("/api/send", { method: "OPTIONS", headers: ask })).toMatchObject({
    status: 204,
    headers: { "access-control-allow-origin": origin, "access-control-allow-headers": "authorization" },
  });
  const answer = await bench.http("/api/send", {
    body: { text: "hi" },
    headers: { ...BEARER, origin, "content-type": "text/plain" },
  });
  expect(answer).toMatchObject({
    status: 400,
    headers: {
      "access-control-allow-origin": origin,
      "x-content-type-options": "nosniff",
      "cache-control": "no-store",
    },
  });
});

test("an oversized body gets 413, whether or not it says its length", async () => {
  const bench = await apiOnMesh({ http: {} });
  for (const path of ["/api/send", "/api/session"]) {
    expect((await bench.http(path, { body: { text: "x".repeat(17_000) } })).status).toBe(413);
    expect((await bench.http(path, { body: Array(17).fill(" ".repeat(1000)) })).json()).toMatchObject({
      error: expect.stringContaining("16384"),
    });
  }
  expect((await bench.http("/api/send", { body: ['{"text":', '"in chunks"}'] })).status).toBe(200);
});

test("the cookie opens the API and the WebSocket, outlives the agent, and ends with the token or after 30 days", async () => {
  const http = { port: 0, token: { file: "token" } };
  const bench = await apiOnMesh({ http, files: { "fleet/token": `${TOKEN}\n` } });
  expect((await bench.http("/api/session", { body: { token: "wrong" } })).status).toBe(401);
  const signIn = await bench.http("/api/session", { body: { token: TOKEN } });
  expect(signIn.headers["set-cookie"][0]).toMatch(/HttpOnly; SameSite=Strict$/);
  expect(signIn.headers["set-cookie"][0]).not.toContain(TOKEN);
  const status = async (headers) => (await bench.http("/api/health", { headers })).status;
  const headers = cookieOf(signIn);
  await bench.restart();
  expect(await status(headers)).toBe(200);
  expect(await status({ cookie: headers.cookie.replace(/=1\.\d/, "=1.9") })).toBe(401);
  expect((await bench.http("/api/session", { method: "DELETE", headers })).headers["set-cookie"][0]).toContain(
    "Max-Age=0",
  );

  const { socket } = await bench.http("/api/events", { headers: { ...headers, ...UPGRADE } });
  const closed = new Promise((resolve) => socket.resume().on("close", resolve));
  const { url } = bench.agent.offers.http;
  writeFileSync(join(bench.folder, "token"), "another token altogether");
  await bench.reload({ agent: { http } });
  await closed;
  expect([bench.agent.offers.http.url, await status(headers), await status(BEARER)]).toEqual([url, 401, 401]);

  const fresh = cookieOf(await bench.http("/api/session", { body: { token: "another token altogether" } }));
  expect(await status(fresh)).toBe(200);
  const later = bench.clock.now() + 30 * 86_400_000;
  bench.clock.now = () => later;
  expect(await status(fresh)).toBe(401);
});

test("guessing is stopped for the rest of the minute, and those signed in go on", async () => {
  const bench = await apiOnMesh({ http: GUARDED });
  const headers = cookieOf(await bench.http("/api/session", { body: { token: TOKEN } }));
  const status = async (given) => (await bench.http("/api/health", { headers: given })).status;
  for (let guess = 0; guess < MAX_GUESSES; guess++)
    expect(await status({ authorization: `Bearer ${guess}` })).toBe(401);
  expect([await status(BEARER), await status(headers)]).toEqual([429, 200]);
  await bench.clock.advance(60_000);
  expect(await status(BEARER)).toBe(200);
});

test("a port that is taken stops an agent that declared it, and only warns one that did not", async () => {
  const { port } = serverThatNotes();
  await expect(apiOnMesh({ http: { port } })).rejects.toThrow("another program has that port");
  const configure = (config) => ({ ...config, http: { ...config.http, port, isDeclared: false } });
  const bench = await apiOnMesh({ http: {}, options: { configure } });
  expect([bench.agent.offers.http, bench.logs.join("")]).toEqual([
    undefined,
    expect.stringContaining("without its dashboard"),
  ]);
});
