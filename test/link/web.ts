// A virtual radio behind its web API on loopback. It ends with the test.
import { onTestFinished } from "bun:test";
import { serveHttp } from "../../src/sim/faces/http.ts";
import { newRadio } from "./usb-bus.ts";

let certificate = "";

/** A key and a certificate like a radio's own, in one text. Needs openssl. */
export function selfSigned() {
  const words =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout - -subj /CN=meshtastic.local";
  certificate ||= Bun.spawnSync(["openssl", ...words.split(" ")]).stdout.toString();
  return { key: certificate, cert: certificate };
}

/** Other options are the radio's. */
export async function radioOnHttp({ tls = false, ...options } = {}) {
  const radio = newRadio({ bootMs: 200, ...options });
  const server = await serveHttp(radio, 0, tls ? selfSigned() : undefined);
  onTestFinished(server.close);
  return { radio, ...server };
}
