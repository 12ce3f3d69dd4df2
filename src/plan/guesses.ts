/*
 * Over the air only the managed sections are read, and the rest is guessed. The firmware's minimum intervals tie the
 * role, the channels and two sections together, so a guess can decide what a plan promises or refuses. Each is tried
 * the other way, and a section is worth its airtime only if the plan then comes out differently.
 */
import { fieldOf, fieldsOf } from "../firmware/fields.ts";
import type { Live } from "../firmware/live.ts";
import { Role } from "../firmware/protobufs.ts";
import { CHANNEL_SLOTS, copySettings } from "../firmware/settings.ts";
import { type Desired, sameValue, type Value } from "../firmware/values.ts";
import type { Circumstances } from "./plan.ts";
import { planNode } from "./plan-node.ts";

type Guess = readonly (readonly [path: string, value: Value])[];

const positionEvery = (seconds: number): Guess => [
  ["config.position.position_broadcast_secs", seconds],
  ["config.position.broadcast_smart_minimum_interval_secs", seconds],
];
const channelsWith = (psk: Uint8Array): Guess =>
  Array.from(
    { length: CHANNEL_SLOTS },
    (_, slot): Guess => [
      [`channels[${slot}].psk`, psk],
      [`channels[${slot}].name`, ""],
      [`channels[${slot}].position_precision`, 13],
    ],
  ).flat();

const OTHER_GUESSES: readonly Guess[] = [
  // No minimum applies to 0.
  positionEvery(0),
  positionEvery(1),
  fieldsOf("module_config.telemetry").flatMap(({ path, kind }): Guess => (kind === "duration" ? [[path, 1]] : [])),
  [["config.device.role", Role.ROUTER]],
  // Together these put a node to sleep, out of reach.
  [["config.device.role", Role.TRACKER]],
  [["config.power.is_power_saving", true]],
  channelsWith(Uint8Array.of(1)),
  channelsWith(new Uint8Array(16).fill(1)),
];

/** An unread unit on which the plan's changes or refusals depend, if there is one. */
export function findDecidingUnit(declared: Desired, live: Live, circumstances: Circumstances): string | undefined {
  const gistFor = (guess: Guess): unknown[] => {
    const settings = copySettings(live.settings);
    for (const [path, value] of guess) fieldOf(path).write(settings, value);
    const { changes, errors, lockouts } = planNode(declared, { ...live, settings }, circumstances);
    return [...changes, ...errors, ...lockouts];
  };
  const assumed = gistFor([]);
  if (assumed.length === 0) return undefined;
  const [first] =
    OTHER_GUESSES.map((guess) => guess.filter(([path]) => live.unread.has(path))).find(
      (guess) => guess.length > 0 && !sameValue(gistFor(guess), assumed),
    ) ?? [];
  return first && fieldOf(first[0]).unit;
}
