import { statSync } from "node:fs";
import { findManifests } from "../manifest/files.ts";
import { storePath } from "../manifest/store.ts";
import { messageOf } from "../support/errors.ts";
import type { Agent, Service } from "./service.ts";
import { repeat, SECOND } from "./time.ts";

/**
 * Reloads when a manifest or the secret store changes. It looks instead of being told, which also works on network
 * disks and in containers, and only reloads once two looks agree: an editor or git may be half way through.
 */
export default function watchFiles(agent: Agent): Service {
  const stamp = (): string => {
    const { path } = agent.fleet;
    try {
      return [...findManifests(path), storePath(path)]
        .map((file) => {
          const stats = statSync(file, { throwIfNoEntry: false });
          return `${file} ${stats?.ino} ${stats?.size} ${stats?.mtimeMs}`;
        })
        .join("\n");
    } catch (error) {
      return messageOf(error);
    }
  };
  let loaded = stamp();
  let last = loaded;
  const stop = repeat(agent.clock, SECOND, () => {
    const [before, now] = [last, stamp()];
    last = now;
    if (now !== before || now === loaded) return;
    loaded = now;
    void agent.reload();
  });
  return { stop };
}
