import { HOUR, repeat } from "../agent/time.ts";
import { BROADCAST } from "../firmware/node-id.ts";
import { PortNum } from "../firmware/protobufs.ts";
import { connect } from "../radio/connect.ts";
import { dialInMemory } from "../sim/memory-link.ts";
import { seededRandom } from "../sim/random.ts";
import { say, sayPosition, sayTelemetry } from "../sim/say.ts";
import { ANSWERS, PATHS, RESIDENTS, type Resident, type ResidentName, TALK } from "./valley.ts";
import type { Valley } from "./valley-mesh.ts";

const NAMES = Object.keys(RESIDENTS) as ResidentName[];
const TEAM_SLOT = 1;
const ANSWER_MS = 1200;

/** Has one radio report every `beaconMs`, and somebody speak every `talkMs`. Returns a function that stops that. */
export function liveOn(
  { clock, mesh, radios }: Valley,
  { beaconMs, talkMs }: { beaconMs: number; talkMs: number },
): () => void {
  // All follows from the time, so a restart carries on where the last run was.
  const wave = (hours: number, phase: number): number => Math.sin((2 * Math.PI * clock.now()) / (hours * HOUR) + phase);
  const beacon = (): void => {
    const turn = Math.floor(clock.now() / beaconMs);
    const index = turn % NAMES.length;
    const name = NAMES[index] as ResidentName;
    const [radio, { place, roams = 0, charge }] = [radios[name], RESIDENTS[name] as Resident];
    // The valley is quieter for some hours of each day.
    if (!radio.isUp || seededRandom(turn)() > 0.7 + 0.3 * wave(24, 0)) return;
    for (const [phase, [a, b, usual]] of PATHS.entries()) {
      const snr = usual + 2 * wave(7, phase) + wave(0.37, phase * 5);
      mesh.link(radios[a], radios[b], { snr: Math.round(snr * 4) / 4 });
    }
    if (charge) {
      const level = Math.round(charge[0] + ((charge[1] - charge[0]) * (1 + wave(24, index))) / 2);
      radio.battery = { level, voltage: 3.3 + level * 0.009 };
    }
    const [lat, lon] = [place.lat + roams * wave(5, index), place.lon + roams * wave(5, index + Math.PI / 2)];
    if (Math.floor(turn / NAMES.length) % 3 === 0) {
      sayPosition(radio, { ...place, lat, lon });
    } else if (name === "base") radio.router.client.showFigures();
    else sayTelemetry(radio);
  };
  const talk = (): void => {
    const line = TALK[Math.floor(clock.now() / talkMs) % TALK.length];
    if (!line || !radios[line[0]].isUp) return;
    const [name, audience, text] = line;
    say(
      radios[name],
      text,
      audience === "base" ? { to: radios.base } : { channel: audience === "team" ? TEAM_SLOT : 0 },
    );
  };
  const stops = [repeat(clock, beaconMs, beacon), repeat(clock, talkMs, talk)];
  return () => {
    for (const stop of stops) stop();
  };
}

/** Puts somebody in the hut, who answers whatever the base writes to it or to a channel. Gives a function that sends them away. */
export async function staffHut({ clock, radios: { base, hut } }: Valley): Promise<() => Promise<void>> {
  const { session } = await connect(dialInMemory(hut), { clock });
  session.listen((frame) => {
    if (frame.case !== "packet" || frame.value.from !== base.nodeNumber) return;
    const { to, channel, id: replyId, payloadVariant } = frame.value;
    const data = payloadVariant.case === "decoded" ? payloadVariant.value : undefined;
    if (data?.portnum !== PortNum.TEXT_MESSAGE_APP || data.emoji) return;
    const answer = ANSWERS.find(([pattern]) => pattern.test(Buffer.from(data.payload).toString()))?.[1] ?? "";
    hut.later(ANSWER_MS, () => say(hut, answer, to === BROADCAST ? { channel, replyId } : { to: base }));
  });
  return () => session.close();
}
