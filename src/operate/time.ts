import type { Context } from "../apply/context.ts";
import { RemoteAccess } from "../apply/remote.ts";
import type { AdminRequest } from "../firmware/protobufs.ts";
import type { NodeSpec } from "../manifest/fleet.ts";
import { formatDuration } from "../support/duration.ts";
import { FleetError } from "../support/errors.ts";
import { askFigures, figuresOverTheAir } from "./figures.ts";
import { readCommandable, type Subject, subjectOf, withRadio } from "./subject.ts";

export interface TimeSet extends Subject {
  /** The radio's clock as it was read back, in ISO 8601. */
  time: string;
  /** How far that is ahead of ours. Over the air, the time that the packets took is in it. */
  offsetSeconds: number;
}

/** A computer with no battery for its clock may start at any earlier time. */
const EARLIEST = Date.UTC(2025, 0);
const TRIES = 3;
const TOLERANCE_MS = { cable: 5000, air: 60_000 };

/** Gives a radio this computer's time, and reads its clock back: the request is acknowledged even when passed over. */
export async function setTime(context: Context, node: NodeSpec): Promise<TimeSet> {
  const { clock } = context;
  if (clock.now() < EARLIEST)
    throw new FleetError("refused", `This computer's clock says ${new Date(clock.now()).toISOString()}. Set it first.`);
  const request = (): AdminRequest => ({ case: "setTimeOnly", value: Math.round(clock.now() / 1000) });
  return withRadio(context, node, async (access) => {
    const live = await readCommandable(access);
    const isRemote = access instanceof RemoteAccess;
    context.onProgress?.(node.name, "setting the time");
    let offsetMs: number | undefined;
    for (let tries = 0; tries < (isRemote ? TRIES : 1); tries++) {
      if (isRemote) {
        const passkey = await access.admin.freshPasskey();
        await access.admin.send(request(), passkey, true, tries);
      } else await access.request(request());
      const figures = isRemote
        ? await figuresOverTheAir(access, TRIES)
        : await askFigures(await access.connection(), live.build.nodeNumber, { tries: TRIES });
      if (!figures?.isFresh)
        throw new FleetError(
          "not-verified",
          "The time was sent, but the radio did not answer a request for its clock.",
        );
      offsetMs = figures.time ? Date.parse(figures.time) - clock.now() : undefined;
      if (figures.time && Math.abs(offsetMs ?? 0) <= TOLERANCE_MS[isRemote ? "air" : "cable"])
        return {
          ...subjectOf(context, node, live),
          time: figures.time,
          offsetSeconds: Math.trunc((offsetMs ?? 0) / 1000) || 0,
        };
    }
    const state =
      offsetMs === undefined
        ? "is still not set"
        : `is still ${formatDuration(Math.abs(offsetMs) / 1000)} ${offsetMs > 0 ? "ahead" : "behind"}`;
    const rule =
      "A radio keeps a time from GPS or from the last 30 minutes, and takes none from before its firmware was built.";
    throw new FleetError("not-verified", `The radio's clock ${state}. ${rule}`);
  });
}
