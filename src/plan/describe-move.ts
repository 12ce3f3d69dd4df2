import type { Station } from "../firmware/air.ts";
import { fingerprint } from "../firmware/channel-keys.ts";
import { describeTuning, primaryOf, tuningOf } from "../firmware/tuning.ts";
import { quote } from "../support/text.ts";

/** What changes between two airs, in words: the frequency and modem, the primary channel, or both. */
export function describeMove(from: Station, to: Station): string {
  const [tunings, primaries] = [
    [from, to].map(({ settings, version }) => describeTuning(tuningOf(settings, version))),
    [from, to].map(({ settings }) => {
      const { name = "", psk = new Uint8Array() } = primaryOf(settings)?.settings ?? {};
      return `${quote(name)} with key ${fingerprint(psk)}`;
    }),
  ];
  return [
    ...(tunings[0] === tunings[1] ? [] : [`from ${tunings.join(" to ")}`]),
    ...(primaries[0] === primaries[1] ? [] : [`from the primary channel ${primaries.join(" to ")}`]),
  ].join(", and ");
}
