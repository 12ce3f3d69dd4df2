// A page on any site can make a browser call loopback, and can point its own name at it. So both are checked.
import { isIP } from "node:net";
import { hostname } from "node:os";
import type { HttpConfig } from "../../manifest/agents-config.ts";
import { isLoopback } from "../../manifest/agents-network.ts";
import { Refusal } from "./answers.ts";

/** Throws a 403 unless the request was meant for this agent, and comes from a script or from a page that may call it. */
export function guardRequest(config: HttpConfig, headers: Headers): void {
  const [host, origin] = [headers.get("host")?.toLowerCase() ?? "", headers.get("origin")];
  if (!isOwnHost(config, host)) {
    throw new Refusal(403, "The agent does not answer to this host name. List it under agent.http.allowed_hosts.");
  }
  // Behind a proxy that ends TLS, the page's scheme is not the agent's.
  const allowed = [`http://${host}`, `https://${host}`, ...config.allowedOrigins];
  if (origin !== null && !allowed.includes(origin.toLowerCase())) {
    throw new Refusal(403, "Pages of this origin may not call the agent. List it under agent.http.allowed_origins.");
  }
}

function isOwnHost({ host: listening, allowedHosts }: HttpConfig, host: string): boolean {
  const [, bracketed, plain] = /^(?:\[([\da-f:.]+)\]|([\w.-]+?)\.?)(?::\d{1,5})?$/.exec(host) ?? [];
  const name = bracketed ?? plain;
  if (name === undefined) return false;
  if (isLoopback(name) || allowedHosts.includes(name)) return true;
  if (isLoopback(listening)) return false;
  // Behind NAT or in a container the agent cannot know its address, and nobody can rebind an address.
  const own = hostname().toLowerCase();
  return isIP(name) !== 0 || [listening.toLowerCase(), own, `${own.split(".")[0]}.local`].includes(name);
}
