import type { Outcome } from "../firmware/device.ts";
import { type AdminRequest, LogLevel } from "../firmware/protobufs.ts";
import { keyringOf } from "./keyring.ts";
import { announce } from "./node-info.ts";
import { sharePosition } from "./position.ts";
import type { Router } from "./router.ts";

/** What a write does besides changing settings and restarting the radio. */
export function actOnWrite(router: Router, request: AdminRequest, { device, rebootIn, warnings }: Outcome): void {
  const { radio } = router;
  for (const { text, isError } of warnings) {
    const value = { level: isError ? LogLevel.ERROR : LogLevel.WARNING, message: text };
    radio.port.send({ case: "clientNotification", value });
  }
  // Channel keys act at once, even inside a transaction. An unnamed channel then takes the name of a staged preset.
  if (request.case === "setChannel") radio.tuner.keyring = keyringOf(device.ram, device.build.version);
  if (request.case === "setTimeOnly") router.time.set(request.value);
  if (radio.station.air.chatter === "none") return;
  if (request.case === "setOwner" && rebootIn !== undefined) announce(router);
  if (request.case === "setFixedPosition") sharePosition(router);
}
