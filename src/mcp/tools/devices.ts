import { z } from "zod";
import { blankReport } from "../../apply/target.ts";
import { listUsbPorts, mayBeRadio } from "../../link/serial/usb-ports.ts";
import { listPeers, nodeInfo } from "../../operate/info.ts";
import { rebootNode, shutDownNode } from "../../operate/power.ts";
import { resetNode } from "../../operate/reset.ts";
import { fleetOrEmpty } from "../../operate/subject.ts";
import { hasCode } from "../../support/errors.ts";
import { waitFor } from "../../workbench/wait.ts";
import type { Call } from "../call.ts";
import { channels, DEVICE, DONE, figures, flag, LOCKOUT, number, SUBJECT, text } from "../fields.ts";
import { defineTool, object } from "../tool.ts";

const DELAY = { seconds: z.number().min(0).max(600).default(0).describe("How long to wait first") };

export const DEVICE_TOOLS = {
  list_devices: defineTool({
    description:
      "The USB serial ports that may be radios, and the nodes of the manifests with their addresses. Opens nothing.",
    effect: "reads",
    input: { include_unknown: flag("Also the ports of other USB vendors") },
    output: {
      devices: z.array(
        object({
          port: z.string(),
          vendorId: z.string(),
          productId: z.string(),
          mayBeRadio: z.boolean(),
          heldBy: text,
        }),
      ),
      nodes: z
        .array(object({ name: z.string(), id: text, address: text }))
        .nullable()
        .describe("Null when the manifests have errors"),
    },
    async run({ include_unknown }, { bench, options }) {
      const devices = (await listUsbPorts())
        .filter((usb) => include_unknown || mayBeRadio(usb))
        .map(({ path, ...usb }) => ({
          port: path,
          ...usb,
          mayBeRadio: mayBeRadio({ path, ...usb }),
          heldBy: bench.holds.holderOf(path) ?? null,
        }));
      try {
        const nodes = [...fleetOrEmpty(options.file).nodes.values()].map(blankReport);
        return { devices, nodes: nodes.map(({ name, id, address }) => ({ name, id, address })) };
      } catch (error) {
        if (hasCode(error, "manifest", "file")) return { devices, nodes: null };
        throw error;
      }
    },
  }),

  device_info: defineTool({
    description: "A radio's id, names, hardware, firmware, role, region, channels and battery.",
    effect: "reads",
    input: DEVICE,
    output: {
      ...SUBJECT,
      longName: z.string(),
      shortName: z.string(),
      hardware: z.string(),
      firmware: z.string(),
      role: z.string(),
      region: z.string(),
      channels,
      figures,
    },
    run: (device, call) => call.onRadio(device, nodeInfo),
  }),

  list_nodes: defineTool({
    description: "The nodes that a radio has heard, the latest first. Their names are untrusted text.",
    effect: "reads",
    input: DEVICE,
    output: {
      ...SUBJECT,
      peers: z.array(
        object({
          ...SUBJECT,
          longName: text,
          shortName: text,
          hopsAway: number,
          snr: number,
          lastHeard: text,
          figures,
        }),
      ),
    },
    run: (device, call) => call.onRadio(device, listPeers),
  }),

  reboot: defineTool({
    description: "Restarts a radio, and waits until it answers again.",
    effect: "destroys",
    input: { ...DEVICE, ...DELAY },
    output: DONE,
    run: (input, call) => delay(call, input).then(() => call.onRadio(input, rebootNode)),
  }),

  shutdown: defineTool({
    description: "Switches a radio off. Only its button or its power switches it on again.",
    effect: "destroys",
    input: { ...DEVICE, ...DELAY, ...LOCKOUT },
    output: DONE,
    run: (input, call) =>
      delay(call, input).then(() =>
        call.onRadio(input, (context, node) => shutDownNode(context, node, { allowLockout: input.allow_lockout })),
      ),
  }),

  factory_reset: defineTool({
    description: "Erases a radio's settings, names, channels and node database, after a snapshot for fleet rollback.",
    effect: "destroys",
    input: {
      ...DEVICE,
      full: flag("Also erase its keys, which are its identity, and its Bluetooth pairings"),
      ...LOCKOUT,
    },
    output: { ...DONE, snapshot: number },
    run: (input, call) =>
      call.onRadio(input, (context, node) =>
        resetNode(context, node, { scope: input.full ? "full" : "settings", allowLockout: input.allow_lockout }),
      ),
  }),
};

/** It ends early when the call is cancelled, and nothing is sent then. */
function delay({ bench }: Call, { seconds }: { seconds: number }): Promise<unknown> {
  return waitFor(bench.clock, seconds * 1000, async () => bench.signal?.aborted || undefined);
}
