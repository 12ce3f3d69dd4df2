import { NONCE_ONLY_PEERS, NONCE_WITHOUT_PEERS } from "../../firmware/live.ts";
import type { NodeInfo } from "../../firmware/protobufs.ts";
import { has } from "../../firmware/version.ts";
import type { Reading } from "./line.ts";
import { type Parcel, parcelOf } from "./parcel.ts";

/** The handshake that the radio would give for this nonce, in its order, with the nodes as they are now. */
export function replayHandshake(
  { live, parcels }: Reading,
  nodes: ReadonlyMap<number, NodeInfo>,
  nonce: number,
): Parcel[] {
  const { nodeNumber, version } = live.build;
  const parcelFor = (value: NodeInfo): Parcel => parcelOf({ case: "nodeInfo", value });
  const own = parcelFor(nodes.get(nodeNumber) ?? (live.self as NodeInfo));
  const others = nonce === NONCE_WITHOUT_PEERS ? [] : [...nodes.values()].filter(({ num }) => num !== nodeNumber);
  const peers = others.reverse().map(parcelFor);
  const complete = parcelOf({ case: "configCompleteId", value: nonce });
  if (nonce === NONCE_ONLY_PEERS && has(version, "nodesOnlyHandshake")) return [own, ...peers, complete];

  const firstNode = parcels.find(({ frame }) => frame.case === "nodeInfo");
  const settings = parcels.flatMap((parcel) => {
    const { frame } = parcel;
    // Apps draw their progress bar by this count.
    if (frame.case === "myInfo" && frame.value.nodedbCount > 0)
      return parcelOf({ case: "myInfo", value: { ...frame.value, nodedbCount: nodes.size } });
    if (frame.case === "nodeInfo") return parcel === firstNode ? own : [];
    return frame.case === "fileInfo" ? [] : parcel;
  });
  return [...settings, ...peers, ...parcels.filter(({ frame }) => frame.case === "fileInfo"), complete];
}
