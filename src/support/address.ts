import { FleetError } from "./errors.ts";
import { didYouMean, quote } from "./text.ts";

export const TCP_PORT = 4403;

export interface NetworkAddress {
  kind: "tcp" | "http" | "https";
  url: string;
  host: string;
  port: number;
}

/** Where a radio is. `url` is the canonical spelling, so two addresses of one radio compare equal. */
export type Address = NetworkAddress | { kind: "serial" | "ble"; url: string; target: string };

export type LinkKind = Address["kind"];

const PORTS = { tcp: TCP_PORT, http: 80, https: 443 } as const;
const SCHEMES: readonly LinkKind[] = ["tcp", "serial", "ble", "http", "https"];
const FORMS = "Use tcp://HOST, serial:///dev/ttyUSB0, serial://auto, ble://NAME, http://HOST or https://HOST.";

/** Reads a `connect` value or a `--connect` flag. */
export function parseAddress(text: string): Address {
  const [, scheme = "", target = ""] = /^([a-z]+):\/\/(\P{Cc}+)$/iu.exec(text.trim()) ?? [];
  const kind = SCHEMES.find((known) => known === scheme.toLowerCase());
  if (kind === "serial" || kind === "ble") return { kind, url: `${kind}://${target}`, target };
  if (target.includes("@")) throw new FleetError("usage", "An address takes no user name or password.");
  if (!kind) throw new FleetError("usage", `${quote(text)} is not an address.${didYouMean(scheme, SCHEMES)} ${FORMS}`);

  const parsed = URL.parse(`tcp://${target}`);
  if (!parsed?.hostname || parsed.port === "0" || parsed.pathname.length > 1 || parsed.search || parsed.hash) {
    throw new FleetError(
      "usage",
      `${quote(text)} is not an address. Use ${kind}://HOST or ${kind}://HOST:PORT (1 to 65535).`,
    );
  }
  const hostname = parsed.hostname.toLowerCase();
  const port = Number(parsed.port || PORTS[kind]);
  const url = `${kind}://${hostname}${port === PORTS[kind] ? "" : `:${port}`}`;
  return { kind, url, host: hostname.replace(/^\[|\]$/g, ""), port };
}
