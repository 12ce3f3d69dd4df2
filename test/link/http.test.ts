import { expect, onTestFinished, test } from "bun:test";
import { createServer } from "node:http";
import { listenOnLoopback } from "../../src/sim/faces/listen.ts";
import { fleet, manifestWith, spawnFleet } from "../helpers/cli.ts";
import { describeWith } from "../helpers/programs.ts";
import { dialTo, refusalOf } from "./helpers.ts";
import { radioOnHttp } from "./web.ts";

function serverThat(answer) {
  const requests = [];
  const fetch = (request) => requests.push(request.url) && answer();
  const server = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch });
  onTestFinished(() => server.stop(true));
  return { url: server.url.origin, requests };
}

test.each([
  ["status 404", () => new Response("", { status: 404 })],
  ["no protobuf", () => new Response("<html>Router</html>")],
  [
    "over 512 bytes",
    () => new Response(new Uint8Array(1 << 20), { headers: { "content-type": "application/x-protobuf" } }),
  ],
  ["status 307", () => Response.redirect("/elsewhere", 307)],
])("another server is refused at its first answer: %s", async (cause, answer) => {
  const { url, requests } = serverThat(answer);
  expect(await refusalOf(dialTo(url))).toMatch(new RegExp(`^unreachable: .* is not a radio's web API: .*${cause}`));
  expect(requests).toHaveLength(1);
});

test("a write whose answer is cut off is not sent again", async () => {
  let reboots = 0;
  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await Array.fromAsync(request)).toString();
    if (body !== "reboot") return void response.setHeader("content-type", "application/x-protobuf").end();
    reboots++;
    request.socket.destroy();
  });
  const port = await listenOnLoopback(server, 0);
  onTestFinished(() => void server.close());
  const link = await dialTo(`http://127.0.0.1:${port}`)();
  await link.send(Buffer.from("reboot"));
  expect([await Array.fromAsync(link.received), reboots]).toEqual([[], 1]);
});

test("a proxy in the environment is not used", async () => {
  const [{ url }, proxy] = [await radioOnHttp(), serverThat(() => new Response(""))];
  const env = { HTTP_PROXY: proxy.url, http_proxy: proxy.url };
  const { code } = await spawnFleet(["plan", "-f", manifestWith(`nodes: { one: { connect: ${url} } }`)], { env });
  expect([code, proxy.requests]).toEqual([0, []]);
});

describeWith(["openssl"], "https", () => {
  test("a self-signed certificate is accepted only for the node that allows it", async () => {
    const [a, b] = [await radioOnHttp({ tls: true }), await radioOnHttp({ tls: true, nodeNumber: 7777 })];
    const folder = manifestWith(
      `nodes: { a: { connect: ${a.url}, allow_self_signed: true }, b: { connect: ${b.url} } }`,
    );
    const { nodes } = (await fleet(["plan", "--format", "json", "--parallel", "1", "-f", folder])).json();
    expect(nodes.map(({ status }) => status)).toEqual(["in-sync", "failed"]);
    expect(nodes[1].errors[0]).toMatch(/certificate .* is not trusted.* allow_self_signed: true/);
    await (await dialTo(a.url, { allowSelfSigned: true })()).close();
    expect(await refusalOf(dialTo(a.url))).toStartWith("refused: ");
  });

  test("the wrong scheme is named", async () => {
    const [plain, secure] = [await radioOnHttp(), await radioOnHttp({ tls: true })];
    expect(await refusalOf(dialTo(plain.url.replace("http", "https")))).toMatch(/Try http:\/\/|the scheme/);
    expect(await refusalOf(dialTo(secure.url.replace("https", "http")))).toMatch(/Try https:\/\/|the scheme/);
  });
});
