// Debian's MQTT broker on a free port of loopback, with one account. It ends with the test.
import { onTestFinished } from "bun:test";
import { once } from "node:events";
import { chmodSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { connectAsync } from "mqtt";
import { eventually } from "./agent.ts";
import { folderWith } from "./cli.ts";

export const ACCOUNT = { username: "team", password: "words for the broker" };

/** With `tls` it also listens on `tlsPort`, with a certificate for 127.0.0.1 in the file `ca`. */
export async function startMosquitto({ tls = false } = {}) {
  const [port, tlsPort] = await freePorts(2);
  const folder = folderWith();
  const [config, passwords, ca, key] = ["mosquitto.conf", "passwords", "ca.pem", "key.pem"].map((name) =>
    join(folder, name),
  );
  const lines = [`password_file ${passwords}`, `listener ${port} 127.0.0.1`];
  Bun.spawnSync(["mosquitto_passwd", "-b", "-c", passwords, ACCOUNT.username, ACCOUNT.password]);
  if (tls) {
    const request =
      "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=broker -addext subjectAltName=IP:127.0.0.1";
    Bun.spawnSync(["openssl", ...request.split(" "), "-keyout", key, "-out", ca]);
    lines.push(`listener ${tlsPort} 127.0.0.1`, `certfile ${ca}`, `keyfile ${key}`);
  }
  writeFileSync(config, `${lines.join("\n")}\n`);
  // Started by root, it goes on as another user.
  for (const path of [folder, passwords, ...(tls ? [key] : [])]) chmodSync(path, 0o755);

  let child: Bun.Subprocess;
  const broker = {
    ...{ port, tlsPort, ca, url: `mqtt://127.0.0.1:${port}` },
    /** A client whose `messages` are those of a topic, as `{ topic, payload }`. */
    async subscribe(topic) {
      const client = await connectAsync(broker.url, { ...ACCOUNT, reconnectPeriod: 0 }, false);
      onTestFinished(() => void client.end(true));
      const messages = [];
      await client.on("message", (topic, payload) => messages.push({ topic, payload })).subscribeAsync(topic);
      return { client, messages };
    },
    async start() {
      child = Bun.spawn(["mosquitto", "-c", config], { stdout: "ignore", stderr: "ignore" });
      await eventually(() => broker.subscribe("none").catch(() => false));
    },
    async stop() {
      child.kill("SIGKILL");
      await child.exited;
    },
  };
  onTestFinished(broker.stop);
  await broker.start();
  return broker;
}

async function freePorts(amount) {
  const servers = Array.from({ length: amount }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}
