import type { Context } from "../apply/context.ts";
import { listUsbPorts, mayBeRadio } from "../link/serial/usb-ports.ts";
import { hasWay } from "../manifest/fleet.ts";
import { parseAddress } from "../support/address.ts";
import { FleetError, messageOf } from "../support/errors.ts";
import { listNames } from "../support/text.ts";
import { parsePort } from "./usb/ports.ts";

/** A radio by its node's name or id, by its address, or by both. */
export interface Choice {
  node?: string;
  connect?: string;
}

/** The address of the daemon that the environment names, which counts as one more port. */
export function daemonIn({ MESHTASTIC_MCP_TCP_HOST: host }: NodeJS.ProcessEnv): string | undefined {
  if (!host) return undefined;
  try {
    return parseAddress(`tcp://${host.trim().replace(/^tcp:\/\//i, "")}`).url;
  } catch (error) {
    throw new FleetError("usage", `MESHTASTIC_MCP_TCP_HOST cannot be used. ${messageOf(error)}`);
  }
}

/** What was named, or else the only radio that there is, among the nodes of the manifests and the ports. */
export async function chooseDevice(
  { fleet }: Context,
  { node, port }: { node?: string; port?: string },
  env: NodeJS.ProcessEnv,
): Promise<Choice> {
  if (node !== undefined || port !== undefined)
    return { node, connect: port === undefined ? undefined : parsePort(port).url };
  const declared = [...fleet.nodes.values()].filter(hasWay);
  const usb = (await listUsbPorts()).filter(mayBeRadio).map(({ path }) => path);
  const daemon = daemonIn(env);
  const daemons = daemon && !declared.some(({ address }) => address?.url === daemon) ? [daemon] : [];
  const ports = [...usb, ...daemons];
  const [[only], [path]] = [declared, ports];
  const isAlone = daemons.length === 0 && usb.length <= Number(only?.address?.kind === "serial");
  if (only && declared.length === 1 && isAlone) return { node: only.name };
  if (!only && path !== undefined && ports.length === 1) return { connect: parsePort(path).url };
  const names = declared.map(({ name }) => name);
  const aNode = only ? `a node (${listNames(names, 12)}) or ` : "";
  const cause = only || path ? "There are several radios" : "There is no radio in the manifests or on USB";
  throw new FleetError(
    "usage",
    `${cause}. Name ${aNode}a port (${listNames(ports) || "a serial path or tcp://HOST"}).`,
  );
}
