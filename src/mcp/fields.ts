// Parameters and results that several tools have, so that each is spelled and explained once.
import { z } from "zod";
import { object } from "./tool.ts";

export const name = z.string().min(1).max(200);
export const path = z.string().min(1).max(4096);
export const text = z.string().nullable();
export const number = z.number().nullable();
export const texts = z.array(z.string());
export const flag = (description: string): z.ZodDefault<z.ZodBoolean> =>
  z.boolean().default(false).describe(description);

export const DEVICE = {
  node: name
    .optional()
    .describe("A node of the manifests, by name or id. With only one radio, give neither this nor port."),
  port: path.optional().describe("A serial port's path, or an address such as tcp://HOST:PORT"),
};
export const USB_DEVICE = { ...DEVICE, port: path.optional().describe("A serial port's path, from list_devices") };
export const SELECTION = {
  nodes: z.array(name).max(10_000).default([]).describe("Names or ids. With no tags either, every node."),
  tags: z.array(name).max(100).default([]).describe("Also the nodes with these tags"),
};
export const LOCKOUT = {
  allow_lockout: flag("Allow what can cut a node off for good. Only if the user asks for that."),
};
export const BOARD = { env: name.describe("A PlatformIO environment, from list_boards") };
export const DEFINES = {
  build_flags: z
    .record(name, z.union([name, z.number(), z.boolean()]))
    .optional()
    .describe("Macros for this build, such as { DEBUG_HEAP: 1 }"),
};
/** The firmware's own server writes these into the checkout, where a build that is cut short leaves their keys. */
export const USERPREFS = {
  userprefs: z
    .record(z.string(), z.unknown())
    .refine(
      (prefs) => Object.keys(prefs).length === 0,
      "fleet does not edit the checkout's userPrefs.jsonc. Declare settings in a manifest and call flash_node, or give a number or constant in build_flags",
    )
    .optional()
    .describe("Must be empty: settings belong in the manifests"),
};

export const SUBJECT = { name: text, id: z.string() };
export const DONE = { ...SUBJECT, verified: z.boolean(), notes: texts };
export const RAN = {
  command: texts,
  exitCode: z.number(),
  seconds: z.number(),
  output: z.string().describe("The last 200 lines"),
};

const changes = z.array(
  object({ path: z.string(), from: z.unknown(), to: z.unknown(), reason: z.string().optional() }),
);
const cost = { writes: z.number(), reboots: z.number(), changes, notes: texts };

export const CHANGED = {
  ...SUBJECT,
  status: z.enum(["applied", "in-sync", "changes"]).describe("applied means written and read back"),
  ...cost,
  drift: z
    .array(object({ path: z.string(), origin: z.string() }))
    .describe("Where the manifests now differ: an apply would undo it"),
};
export const REPORT = {
  nodes: z.array(
    object({
      name: z.string(),
      id: text,
      firmware: text,
      status: z.enum(["in-sync", "changes", "applied", "unreachable", "failed", "skipped"]),
      ...cost,
      errors: texts,
    }),
  ),
  notes: texts,
};
export const figures = object({
  batteryPercent: number,
  volts: number,
  channelUsePercent: number,
  uptimeSeconds: number,
}).nullable();
export const channels = z.array(
  object({
    index: z.number(),
    name: z.string(),
    role: z.string(),
    key: text.describe("default, none, or a fingerprint"),
  }),
);
