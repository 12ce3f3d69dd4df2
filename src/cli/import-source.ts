import { existsSync } from "node:fs";
import { looksLikeChannelUrl } from "../firmware/channel-url.ts";
import { parseNodeId } from "../firmware/node-id.ts";
import type { Fleet, NodeSpec } from "../manifest/fleet.ts";
import type { ImportRequest } from "../manifest/import/draft-import.ts";
import { type Imported, importLive } from "../manifest/import/imported.ts";
import { importUrl, MAX_SOURCE_BYTES, readSource } from "../manifest/import/read-source.ts";
import { findNode } from "../manifest/select.ts";
import { parseAddress } from "../support/address.ts";
import { FleetError } from "../support/errors.ts";
import { readBytes } from "../support/read-text.ts";
import { didYouMean, printable, quote } from "../support/text.ts";
import type { FlagValues } from "./command.ts";
import type { CONNECT_FLAGS, FLEET_FLAGS } from "./flags.ts";
import type { Io } from "./io.ts";
import { chooseNodes } from "./open-fleet.ts";
import { readRadio, strangerNode } from "./read-radio.ts";
import { readStdin } from "./read-stdin.ts";

type Flags = FlagValues<typeof FLEET_FLAGS & typeof CONNECT_FLAGS> & { name?: string; via?: string; encoding?: string };

/** Reads what SOURCE names, and says how the node is reached. */
export async function openSource(text: string | undefined, fleet: Fleet, flags: Flags, io: Io): Promise<ImportRequest> {
  const via = flags.via === undefined ? undefined : findNode(fleet, flags.via).name;
  const connect = flags.connect === undefined ? undefined : parseAddress(flags.connect).url;
  if (via && connect) throw new FleetError("usage", "A node has either --connect or --via, not both.");
  const way = { via, connect, allowSelfSigned: flags["allow-self-signed"] };
  const read = async (node: NodeSpec): Promise<Imported> =>
    importLive(await readRadio(fleet, node, flags, io), node.name);
  if (text === undefined) return way;
  if (text === "-") return { ...way, source: readSource(await readStdin(MAX_SOURCE_BYTES), "stdin", flags.encoding) };
  if (looksLikeChannelUrl(text) || /^https?:.*#/i.test(text)) return { ...way, source: importUrl(text) };

  const known = fleet.nodes.get(flags.name ?? "");
  if (text.includes("://")) {
    const address = parseAddress(text);
    const allowSelfSigned = way.allowSelfSigned || (known?.allowSelfSigned ?? false);
    const source = await read({ ...(known ?? strangerNode(flags.name ?? address.url, {})), address, allowSelfSigned });
    // With --via the cable is only for now.
    return { ...way, connect: via ? undefined : (connect ?? address.url), source };
  }
  const nodeNumber = parseNodeId(text);
  const isNode =
    fleet.nodes.has(text) || [...fleet.nodes.values()].some((node) => nodeNumber && node.nodeNumber === nodeNumber);
  if (isNode) {
    const [node] = chooseNodes(fleet, [text], flags) as [NodeSpec];
    return { name: flags.name ?? node.name, update: true, source: await read(node) };
  }
  if (nodeNumber && !existsSync(text)) {
    if (!via) throw new FleetError("usage", `To reach ${text} over the air, name its gateway with --via NODE.`);
    return { ...way, source: await read(strangerNode(flags.name ?? text, { nodeNumber, via })) };
  }
  return { ...way, source: readFile(text, fleet, flags) };
}

/** The node or the file that `--like` names. */
export function openModel(text: string, fleet: Fleet, flags: Flags): ImportRequest["like"] {
  const model = fleet.nodes.get(text) ?? readFile(text, fleet, flags);
  if ("rows" in model) throw new FleetError("usage", "--like takes a node or one node's export, not a roster.");
  return model;
}

function readFile(path: string, { nodes }: Fleet, { encoding }: Flags): ReturnType<typeof readSource> {
  if (/^(\/dev\/(tty.|cu\.|serial\/|pts\/)|COM\d+$)/i.test(path))
    throw new FleetError("usage", `For the radio on that port, write serial://${printable(path)}.`);
  if (existsSync(path)) return readSource(readBytes(path, MAX_SOURCE_BYTES), path, encoding);
  // What follows a # may be the keys of a mistyped channel URL.
  const hint = didYouMean(path, nodes.keys()) || " For a radio, give its address, such as serial://auto or tcp://HOST.";
  throw new FleetError("file", `There is no file or node ${quote(path.replace(/#.{16,}/s, "#…"))}.${hint}`);
}
