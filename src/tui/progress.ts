import { tryDecode } from "../firmware/decode.ts";
import { FromRadioSchema } from "../firmware/protobufs.ts";
import { CHANNEL_SLOTS, CONFIG_SECTIONS, MODULE_SECTIONS } from "../firmware/settings.ts";
import type { Dial, Link } from "../link/link.ts";
import { untilReachable } from "../radio/connect.ts";
import type { Address } from "../support/address.ts";
import type { Clock } from "../support/clock.ts";
import { FleetError } from "../support/errors.ts";

/** How far the first connection has got. Old firmware does not say how many nodes will come. */
export type Progress =
  { stage: "usb" } | { stage: "reading"; nodes: number; allNodes: number | undefined; fraction: number };

/** At boot, a USB port can appear some seconds after the console. */
export const USB_PATIENCE_MS = 10_000;

const SECTIONS = CHANNEL_SLOTS + CONFIG_SECTIONS.length + MODULE_SECTIONS.length;

/** Makes the first dial wait for a serial port, and reports its handshake. Later dials are left as they are. */
export function watchFirstDial(
  dial: Dial,
  { kind }: Address,
  { clock, signal, report }: { clock: Clock; signal: AbortSignal; report(progress: Progress): void },
): Dial {
  let isFirst = true;
  const attempt = (): Promise<Link> => {
    if (signal.aborted) throw new FleetError("refused", "The connection was cancelled.");
    return dial().catch((error: unknown) => {
      report({ stage: "usb" });
      throw error;
    });
  };
  return async () => {
    if (!isFirst) return dial();
    isFirst = false;
    const link = await (kind === "serial" ? untilReachable({ clock }, USB_PATIENCE_MS, attempt) : dial());
    return { received: count(link, report), send: (bytes) => link.send(bytes), close: () => link.close() };
  };
}

async function* count({ received }: Link, report: (progress: Progress) => void): AsyncIterable<Uint8Array> {
  let [sections, nodes, allNodes, isDone] = [0, 0, 0, false];
  const tell = (): void => {
    const fraction = Math.min(1, (sections + nodes) / (SECTIONS + Math.max(allNodes, nodes + 1)));
    report({ stage: "reading", nodes, allNodes: allNodes || undefined, fraction });
  };
  tell();
  for await (const bytes of received) {
    const frame = isDone ? undefined : tryDecode(FromRadioSchema, bytes)?.payloadVariant;
    if (frame?.case === "myInfo") [sections, nodes, allNodes] = [0, 0, frame.value.nodedbCount];
    if (frame?.case === "channel" || frame?.case === "config" || frame?.case === "moduleConfig") sections++;
    if (frame?.case === "nodeInfo") nodes++;
    if (frame?.case === "configCompleteId") isDone = true;
    else if (frame) tell();
    yield bytes;
  }
}
