import type { Context } from "../apply/context.ts";
import { listUsbPorts, mayBeRadio } from "../link/serial/usb-ports.ts";
import { FleetError } from "../support/errors.ts";
import { listNames } from "../support/text.ts";
import { parsePort } from "./usb/ports.ts";

/** A radio by its node's name or id, by its address, or by both. */
export interface Choice {
  node?: string;
  connect?: string;
}

/** What was named, or else the only radio that there is, among the nodes of the manifests and the ports on USB. */
export async function chooseDevice(
  { fleet }: Context,
  { node, port }: { node?: string; port?: string },
): Promise<Choice> {
  if (node !== undefined || port !== undefined)
    return { node, connect: port === undefined ? undefined : parsePort(port).url };
  const declared = [...fleet.nodes.values()].filter(({ address, via }) => address || via);
  const ports = (await listUsbPorts()).filter(mayBeRadio).map(({ path }) => path);
  const [[only], [path]] = [declared, ports];
  const onUsb = declared.filter(({ address }) => address?.kind === "serial").length;
  if (only && declared.length === 1 && ports.length <= onUsb) return { node: only.name };
  if (!only && path !== undefined && ports.length === 1) return { connect: parsePort(path).url };
  const choices = [
    ...(only
      ? [
          `a node (${listNames(
            declared.map(({ name }) => name),
            12,
          )})`,
        ]
      : []),
    `a port (${listNames(ports) || "a serial path or tcp://HOST"})`,
  ];
  throw new FleetError(
    "usage",
    `There ${only || path ? "are several radios" : "is no radio in the manifests or on USB"}. Name ${choices.join(" or ")}.`,
  );
}
