import { encodeBase64, fingerprint } from "../firmware/channel-keys.ts";
import { KEY_BYTES } from "../firmware/identity.ts";
import { formatNodeId } from "../firmware/node-id.ts";
import { PUBLIC_KEY } from "../firmware/paths.ts";
import { sameValue } from "../firmware/values.ts";
import { publicKeyOf } from "./admin-keys.ts";
import type { Target } from "./target.ts";

/** An id or a public key that a radio has shown, and that its manifest entry lacks or has otherwise. */
export interface Lesson {
  node: string;
  key: "id" | "public_key";
  value: string;
  /** What the entry has now, for people: an id, or a key's fingerprint. */
  replaces?: string;
}

/** What the manifests could learn from an apply. Only a radio that was read back as planned is believed. */
export function findLessons(targets: readonly Target[]): Lesson[] {
  return targets.flatMap((target) => {
    const { node, live, report } = target;
    if (!live || (report.status !== "applied" && report.status !== "in-sync")) return [];
    const [{ nodeNumber }, publicKey] = [live.build, provenKeyOf(target)];
    const lessons: Lesson[] = [];
    if (nodeNumber !== node.nodeNumber) {
      const replaces = node.nodeNumber === undefined ? undefined : formatNodeId(node.nodeNumber);
      lessons.push({ node: node.name, key: "id", value: formatNodeId(nodeNumber), replaces });
    }
    if (publicKey && !sameValue(publicKey, node.publicKey)) {
      const replaces = node.publicKey && `the key ${fingerprint(node.publicKey)}`;
      lessons.push({ node: node.name, key: "public_key", value: encodeBase64(publicKey), replaces });
    }
    return lessons;
  });
}

/** Over the air the section may not have been read. The node has then answered under the key that its gateway holds. */
function provenKeyOf({ live, remote }: Target): Uint8Array | undefined {
  if (!live?.unread.has(PUBLIC_KEY)) return publicKeyOf(live);
  const key = remote?.lastGateway?.settings.peers.find(({ num }) => num === live.build.nodeNumber)?.user?.publicKey;
  return key?.length === KEY_BYTES ? key : undefined;
}

export function describeLesson({ node, key, value, replaces }: Lesson): string {
  return `${node}: ${key} ${value}${replaces ? `, in place of ${replaces}` : ""}`;
}

/** Writes all of them into the manifests, or none. Comments and layout stay. */
export async function writeLessons(manifests: string, lessons: readonly Lesson[]): Promise<void> {
  const { editManifests } = await import("../manifest/edit.ts");
  editManifests(
    manifests,
    lessons.map(({ node, key, value }) => ({ path: ["nodes", node, key], value })),
  );
}
