import { describe, expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { derivePublicKey } from "../../src/firmware/identity.ts";
import { loadRecording, replay, securityIn } from "../helpers/replay.ts";

// FLEET_RECORDINGS names another folder of recordings, plain or gzipped.
const FOLDER = process.env.FLEET_RECORDINGS ?? join(import.meta.dir, "../recordings");
const NAMES = readdirSync(FOLDER).filter((name) => /\.jsonl(\.gz)?$/.test(name) && !name.includes("-remote-"));

// Which writes a timed burst loses differed between two runs of the real firmware, so its count is checked instead.
const isTimedBurst = (name) => name.startsWith("burst-after-idle");
// Between a node database reset and its reboot, the firmware counts its own entry twice.
const withoutNodeCount = (frames) =>
  frames.map((frame) => (frame.myInfo ? { myInfo: { ...frame.myInfo, nodedbCount: undefined } } : frame));

describe("a virtual radio gives the replies, settings and reboots of firmware 2.7.26", () => {
  test.each(NAMES.filter((name) => !isTimedBurst(name)))("%s", async (name) => {
    const entries = loadRecording(join(FOLDER, name));
    for (const node of Map.groupBy(entries, (entry) => entry.node).values()) {
      const { recorded, simulated } = await replay(node, { simulatedModem: !name.startsWith("board-") });
      const view = name.startsWith("nodedb-reset") ? withoutNodeCount : (frames) => frames;
      expect(recorded.length).toBeGreaterThan(30);
      expect(view(simulated)).toEqual(view(recorded));
    }
  });

  test.each(NAMES.filter(isTimedBurst))("%s loses about as many writes", async (name) => {
    const { recorded, simulated } = await replay(loadRecording(join(FOLDER, name)), { simulatedModem: true });
    const sent = 7 * 30;
    const lost = (frames) => sent - frames.filter((frame) => frame.routing === "NONE").length;
    expect(lost(recorded)).toBe(39);
    expect(Math.abs(lost(simulated) - lost(recorded))).toBeLessThanOrEqual(10);
  });
});

test("every key pair in the recordings is derived alike", () => {
  const pairs = NAMES.flatMap((name) => loadRecording(join(FOLDER, name)))
    .map(({ dir, bytes }) => dir === "from" && securityIn(bytes))
    .filter((security) => security?.privateKey?.length === 32 && security.publicKey.length === 32);
  const distinct = new Map(pairs.map((pair) => [Buffer.from(pair.privateKey).toString("hex"), pair]));
  expect(distinct.size).toBeGreaterThan(20);
  for (const { privateKey, publicKey } of distinct.values())
    expect(derivePublicKey(privateKey)).toEqual(new Uint8Array(publicKey));
});
