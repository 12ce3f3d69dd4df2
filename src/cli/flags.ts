// Flags that several commands have, so that each is spelled and explained once.
import { DEFAULT_MANIFESTS } from "../manifest/files.ts";
import type { Flags } from "./command.ts";

export const FILE_FLAG = {
  file: { type: "string", short: "f", hint: "PATH", default: DEFAULT_MANIFESTS, help: "The manifest file or folder" },
} as const satisfies Flags;

export const DEBUG_FLAG = {
  debug: { type: "boolean", help: "Trace link, wire, handshake and admin traffic, without secrets" },
} as const satisfies Flags;

/** For every command that reads the manifests and talks to radios. */
export const FLEET_FLAGS = {
  ...FILE_FLAG,
  "state-dir": {
    type: "string",
    hint: "PATH",
    help: "Where snapshots and the journal go (default .fleet beside the manifests)",
  },
  ...DEBUG_FLAG,
} as const satisfies Flags;

export const CONNECT_FLAGS = {
  connect: {
    type: "string",
    hint: "URL",
    help: "Reach the radio at this address, such as serial://auto or tcp://HOST",
  },
  "allow-self-signed": { type: "boolean", help: "Accept the radio's self-signed HTTPS certificate" },
} as const satisfies Flags;

export const SELECT_FLAGS = {
  tag: { type: "string", multiple: true, help: "Also take the nodes with this tag" },
  parallel: { type: "integer", range: [1, 1000], help: "How many cabled nodes to work on at once (default 128)" },
} as const satisfies Flags;

export const FORMAT_FLAG = {
  format: { type: "string", choices: ["text", "json"], default: "text", help: "How to print the result" },
} as const satisfies Flags;

export const REPORT_FLAG = {
  format: { ...FORMAT_FLAG.format, choices: ["text", "json", "markdown"] },
} as const satisfies Flags;

export const YES_FLAG = {
  yes: { type: "boolean", short: "y", help: "Do not ask" },
} as const satisfies Flags;

export const LOCKOUT_FLAG = {
  "allow-lockout": { type: "boolean", help: "Allow changes that can cut off a node" },
} as const satisfies Flags;

export const REWRITE_FLAG = {
  rewrite: { type: "boolean", help: "Also write the declared values that cannot be read back over the air" },
} as const satisfies Flags;
