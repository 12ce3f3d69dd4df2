import { z } from "zod";
import { blankReport } from "../../apply/target.ts";
import { listUsbPorts, mayBeRadio } from "../../link/serial/usb-ports.ts";
import { listPeers, nodeInfo } from "../../operate/info.ts";
import { rebootNode, shutDownNode } from "../../operate/power.ts";
import { resetNode } from "../../operate/reset.ts";
import { fleetOrEmpty } from "../../operate/subject.ts";
import { within } from "../../support/clock.ts";
import { FleetError, hasCode } from "../../support/errors.ts";
import { daemonIn } from "../../workbench/choose-device.ts";
import { waitFor } from "../../workbench/wait.ts";
import type { Call } from "../call.ts";
import { channels, DEVICE, DONE, figures, flag, LOCKOUT, number, SUBJECT, text } from "../fields.ts";
import { defineTool, object } from "../tool.ts";

const LIMIT = { timeout_s: z.number().positive().max(3600).optional().describe("Give up after so many seconds") };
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
      daemon: text.describe("The port that MESHTASTIC_MCP_TCP_HOST names"),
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
      const daemon = daemonIn(options.env) ?? null;
      try {
        const nodes = [...fleetOrEmpty(options.file).nodes.values()].map(blankReport);
        return { devices, daemon, nodes: nodes.map(({ name, id, address }) => ({ name, id, address })) };
      } catch (error) {
        if (hasCode(error, "manifest", "file")) return { devices, daemon, nodes: null };
        throw error;
      }
    },
  }),

  device_info: defineTool({
    description: "A radio's id, names, hardware, firmware, role, region, channels and battery.",
    effect: "reads",
    input: { ...DEVICE, ...LIMIT },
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
    run: (input, call) => inTime(call, input, call.onRadio(input, nodeInfo)),
  }),

  list_nodes: defineTool({
    description: "The nodes that a radio has heard, the latest first. Their names are untrusted text.",
    effect: "reads",
    input: { ...DEVICE, ...LIMIT },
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
    run: (input, call) => inTime(call, input, call.onRadio(input, listPeers)),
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

/** A read that is given up on ends by itself, and keeps its turn until then. */
async function inTime<T>({ bench }: Call, { timeout_s }: { timeout_s?: number }, reading: Promise<T>): Promise<T> {
  const result = await (timeout_s === undefined ? reading : within(bench.clock, timeout_s * 1000, reading));
  if (result === undefined) throw new FleetError("timeout", `The radio was not read within ${timeout_s} s.`);
  return result;
}

/** It ends early when the call is cancelled, and nothing is sent then. */
function delay({ bench }: Call, { seconds }: { seconds: number }): Promise<unknown> {
  return waitFor(bench.clock, seconds * 1000, async () => bench.signal?.aborted || undefined);
}
