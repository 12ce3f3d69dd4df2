import { encodeBase64 } from "../../firmware/channel-keys.ts";
import { formatNodeId } from "../../firmware/node-id.ts";
import { PRIVATE_KEY, PUBLIC_KEY } from "../../firmware/paths.ts";
import { sameValue, type Value } from "../../firmware/values.ts";
import { NEWEST_VERSION } from "../../firmware/version.ts";
import { parseAddress } from "../../support/address.ts";
import { draftEdits, type Edit, type Yaml } from "../edit.ts";
import { type Declared, exclusiveAddress, type Fleet, hasWay, type NodeSpec } from "../fleet.ts";
import { insistOnFleet } from "../load.ts";
import { addToChannels } from "./add-channels.ts";
import type { Imported } from "./imported.ts";
import { leaveOut, type Overlay } from "./overlay.ts";
import type { SecretKeeper } from "./secret-keeper.ts";
import { settle } from "./settle.ts";
import { shorten } from "./shorten.ts";
import { tidy } from "./tidy.ts";
import { overlayEdits } from "./write-node.ts";

/** The node that an import makes or updates, and what the command line says of it. */
export interface Destination {
  name: string;
  connect?: string;
  allowSelfSigned?: boolean;
  via?: string;
  profiles?: readonly string[];
  tags?: readonly string[];
  /** Also declare the values that a radio has from the factory. */
  keepsFactory?: boolean;
}

/** The edits that make a node what its source says. New secrets go to `keeper`, and warnings to `imported`. */
export async function importNode(
  imported: Imported,
  to: Destination,
  fleet: Fleet,
  keeper: SecretKeeper,
): Promise<Edit[]> {
  const dropped = tidy(imported);
  const head = headEdits(imported, to, fleet);
  const layers = head.filter(({ path }) => path.length === 2 || path[2] === "profiles");
  const node = insistOnFleet(draftEdits(fleet.path, layers)).nodes.get(to.name) as NodeSpec;
  const build = imported.live?.build ?? {
    version: imported.version ?? NEWEST_VERSION,
    nodeNumber: imported.nodeNumber ?? 0,
  };
  const base = await readBase(node, fleet, keeper);
  const overlay: Overlay = { imported, build, base, own: new Map(imported.values), firmware: node.firmware };
  overlay.own.delete(PUBLIC_KEY);
  for (const path of dropped) leaveOut(overlay, path);
  if (imported.addsChannels) addToChannels(overlay);

  // A file's value is judged among all of its own, the default channel included, before those are left out.
  if (!imported.live) settle(overlay);
  shorten(overlay, to.keepsFactory ?? false);
  settle(overlay);
  const firmware =
    overlay.firmware === node.firmware ? [] : [{ path: ["nodes", to.name, "firmware"], value: overlay.firmware }];
  return [...head, ...firmware, ...(await overlayEdits(overlay, to.name, fleet, keeper))];
}

async function readBase({ values }: NodeSpec, { nodes }: Fleet, keeper: SecretKeeper): Promise<Map<string, Declared>> {
  const base = new Map<string, Declared>();
  for (const [path, declared] of values) {
    const keys = declared.admins?.map((admin) => (typeof admin === "string" ? nodes.get(admin)?.publicKey : admin));
    const admins = keys?.includes(undefined) ? undefined : (keys as Value | undefined);
    base.set(path, { ...declared, value: admins ?? (await keeper.valueOf(path, declared)) });
  }
  return base;
}

/** Who the node is, how it is reached, and its profiles. No two nodes may share an identity or an address. */
function headEdits(imported: Imported, to: Destination, fleet: Fleet): Edit[] {
  const { values, label, warnings } = imported;
  const [node, others] = [fleet.nodes.get(to.name), [...fleet.nodes.values()].filter(({ name }) => name !== to.name)];
  const isSameRadio = ({ nodeNumber, publicKey }: NodeSpec): boolean =>
    (nodeNumber !== undefined && nodeNumber === imported.nodeNumber) ||
    (publicKey !== undefined && sameValue(publicKey, values.get(PUBLIC_KEY)));
  const twin = others.find(isSameRadio);
  if (twin) {
    warnings.push(
      `${label}: The id and keys are left out, as ${twin.name} has them. No two nodes may share an identity.`,
    );
    for (const path of [PRIVATE_KEY, PUBLIC_KEY]) values.delete(path);
  }
  const nodeNumber = twin && !imported.live ? undefined : imported.nodeNumber;
  const address = to.connect === undefined ? undefined : parseAddress(to.connect);
  const claimed = exclusiveAddress({ address, nodeNumber: nodeNumber ?? node?.nodeNumber });
  const neighbour = others.find((other) => claimed && exclusiveAddress(other) === claimed);
  if (neighbour)
    warnings.push(
      `${to.name} gets no connect, as ${neighbour.name} has that address. Reach it with --connect ${to.connect}, or give it its own.`,
    );
  const isReached = hasWay(node);
  const publicKey = values.get(PUBLIC_KEY) as Uint8Array | undefined;
  const head: Record<string, Yaml | undefined> = {
    id: nodeNumber === undefined || nodeNumber === node?.nodeNumber ? undefined : formatNodeId(nodeNumber),
    ...(!isReached &&
      !neighbour && { connect: to.connect, allow_self_signed: to.allowSelfSigned || undefined, via: to.via }),
    profiles: to.profiles?.length ? to.profiles : undefined,
    tags: to.tags?.length ? to.tags : undefined,
    public_key: publicKey && encodeBase64(publicKey),
  };
  const edits = Object.entries(head).flatMap(([key, value]) =>
    value === undefined ? [] : [{ path: ["nodes", to.name, key], value }],
  );
  return node ? edits : [{ path: ["nodes", to.name], value: {} }, ...edits];
}
