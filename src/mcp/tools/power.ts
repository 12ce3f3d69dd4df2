import { z } from "zod";
import { loadFleet } from "../../manifest/load.ts";
import { findNode } from "../../manifest/select.ts";
import { FleetError } from "../../support/errors.ts";
import { powerNode, type Switched, switchSocket } from "../../workbench/usb/power.ts";
import { socketOfRole } from "../../workbench/usb/roles.ts";
import { listHubs, POWER_ACTIONS, type PowerAction } from "../../workbench/vendor/uhubctl.ts";
import type { Call } from "../call.ts";
import { name, text, texts } from "../fields.ts";
import { defineTool, object } from "../tool.ts";

const TARGET = {
  node: name.optional().describe("A node on USB, in the place of location and port"),
  role: name.optional().describe("nrf52 or esp32s3, for the only such board on a hub"),
  location: name.optional().describe("A hub, from uhubctl_list"),
  port: z.number().int().min(1).max(255).optional().describe("The number of that hub's port"),
};
const SWITCHED = { action: z.enum(POWER_ACTIONS), location: z.string(), port: z.number(), serialPort: text };

async function power(
  call: Call,
  { node, role, location, port }: z.infer<z.ZodObject<typeof TARGET>>,
  action: PowerAction,
  delaySeconds?: number,
): Promise<Switched> {
  if (role !== undefined && (node ?? location ?? port) !== undefined)
    throw new FleetError("usage", "A role stands alone: give no node, location or port with it.");
  const given = location !== undefined && port !== undefined ? { location, port } : undefined;
  const socket = role === undefined ? given : await socketOfRole(call.bench, role);
  if (node !== undefined && (socket || (location ?? port) === undefined)) {
    const context = call.context(loadFleet(call.options.file));
    return powerNode(call.bench, context, findNode(context.fleet, node), action, { socket, delaySeconds });
  }
  if (!socket) throw new FleetError("usage", "Give a node, a role, or both location and port.");
  await switchSocket(call.bench, socket, action, delaySeconds);
  return { action, ...socket, serialPort: null };
}

export const POWER_TOOLS = {
  uhubctl_list: defineTool({
    description: "The USB hubs that can switch their ports, and what is plugged into them.",
    effect: "reads",
    input: {},
    output: {
      hubs: z.array(
        object({
          location: z.string(),
          description: z.string(),
          ports: z.array(object({ port: z.number(), isPowered: z.boolean(), flags: texts, device: text })),
        }),
      ),
    },
    run: async (_, { bench }) => ({ hubs: await listHubs(bench) }),
  }),

  uhubctl_power: defineTool({
    description: "Switches a USB port's power. Off needs confirm. A radio with a battery runs on.",
    effect: "destroys",
    isHarmless: ({ action }) => action === "on",
    input: { action: z.enum(["on", "off"]), ...TARGET },
    output: SWITCHED,
    run: (input, call) => power(call, input, input.action),
  }),

  uhubctl_cycle: defineTool({
    description: "Switches a USB port's power off and on again, for a radio that hangs.",
    effect: "destroys",
    input: { ...TARGET, delay_s: z.number().min(0).max(600).default(2).describe("How long it stays off") },
    output: SWITCHED,
    run: (input, call) => power(call, input, "cycle", input.delay_s),
  }),
};
