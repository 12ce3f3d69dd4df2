import { describe, expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { loadRecording } from "../helpers/replay.ts";
import { replayMesh } from "../helpers/replay-mesh.ts";

const FOLDER = process.env.FLEET_RECORDINGS ?? join(import.meta.dir, "../recordings");
const NAMES = readdirSync(FOLDER).filter((name) => /-remote-.*\.jsonl(\.gz)?$/.test(name));
// A daemon's main loop sleeps for up to a quarter of a second, once for each of three transmissions.
const TOLERANCE_MS = 800;

describe("a virtual mesh gives the packets, routes, node databases and timing of daemons running 2.7.26", () => {
  test.each(NAMES)("%s", async (name) => {
    const { recorded, simulated } = await replayMesh(loadRecording(join(FOLDER, name)));
    expect(recorded.answers.size).toBeGreaterThan(8);
    expect(simulated.packets).toEqual(recorded.packets);
    expect(simulated.frames).toEqual(recorded.frames);
    expect(simulated.reboots).toEqual(recorded.reboots);
    const late = [...recorded.answers].filter(
      ([id, { at }]) => Math.abs(simulated.answers.get(id).at - at) > TOLERANCE_MS,
    );
    expect(late).toEqual([]);
  });
});
