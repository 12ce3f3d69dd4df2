import { Role } from "../firmware/protobufs.ts";
import { HOUR, MAX_INTERVAL } from "../firmware/roles.ts";
import type { Settings } from "../firmware/settings.ts";
import { announce } from "./node-info.ts";
import { sharePosition } from "./position.ts";
import type { Router } from "./router.ts";
import { telemetryData } from "./telemetry.ts";

const FIRST_MS = 30_000;
const SPACING_MS = 15_000;
const FIGURES_MS = 60_000;
/** The longest wait that a system timer takes. Anything longer is as good as never. */
const LONGEST_MS = MAX_INTERVAL;

const BEACONS: [send: (router: Router) => void, seconds: (settings: Settings) => number][] = [
  [(router) => announce(router), ({ config }) => config.device.nodeInfoBroadcastSecs || 3 * HOUR],
  [sharePosition, ({ config }) => config.position.positionBroadcastSecs || HOUR],
  [
    (router) => router.originate(telemetryData(router)),
    ({ modules }) => modules.telemetry.deviceUpdateInterval || HOUR,
  ],
];

/** Starts what a radio sends unasked after a boot. */
export function startChatter(router: Router): void {
  const { radio, ownUse } = router;
  const { chatter } = radio.station.air;
  const beacons = chatter === "periodic" ? BEACONS : BEACONS.slice(0, chatter === "boot" ? 1 : 0);
  for (const [index, [send, secondsOf]] of beacons.entries()) {
    const beat = (): void => {
      const { ram } = radio.device;
      // Beacons leave half of the duty cycle to what people send.
      const hasAirtime =
        ram.config.lora.overrideDutyCycle || ownUse.percent() < radio.tuner.tuning.band.dutyPercent / 2;
      if (hasAirtime && ram.config.device.role !== Role.CLIENT_HIDDEN) send(router);
      const ms = secondsOf(ram) * 1000;
      if (chatter === "periodic" && ms <= LONGEST_MS) radio.later(ms, beat);
    };
    radio.later(FIRST_MS + index * SPACING_MS, beat);
  }
  const showFigures = (): void => {
    router.client.showFigures();
    radio.later(FIGURES_MS, showFigures);
  };
  if (chatter === "periodic") radio.later(FIGURES_MS, showFigures);
}
