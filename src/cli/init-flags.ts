import type { Flags, FlagValues } from "./command.ts";
import { CONNECT_FLAGS, FLEET_FLAGS, YES_FLAG } from "./flags.ts";

export const INIT_FLAGS = {
  template: { type: "string", choices: ["basic", "zerocomm"], help: "The settings to start from (default basic)" },
  region: { type: "string", help: "The legal radio region, such as US or EU_868" },
  preset: { type: "string", help: "The modem preset, such as LONG_FAST" },
  channels: { type: "string", hint: "A,B", help: "The private channels, the primary first, or none" },
  "passphrase-stdin": { type: "boolean", help: "Read the channels' passphrase from stdin (default: make one)" },
  ...CONNECT_FLAGS,
  connect: { ...CONNECT_FLAGS.connect, help: "Make the radio at this address the first node" },
  name: { type: "string", hint: "NODE", help: "What to call the first node (default gateway)" },
  "long-name": { type: "string", hint: "TEXT", help: "Its long name (default: the one it has)" },
  "short-name": { type: "string", hint: "TEXT", help: "Its short name (default: the one it has)" },
  github: { type: "boolean", help: "Also write GitHub workflows for review, apply and drift" },
  ...YES_FLAG,
  ...FLEET_FLAGS,
} as const satisfies Flags;

export type InitFlags = FlagValues<typeof INIT_FLAGS>;
