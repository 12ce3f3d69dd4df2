import { boot, freshDevice } from "../../firmware/boot.ts";
import type { Build } from "../../firmware/device.ts";
import { GENERATED_KEY, rehearseRequest, rehearseUnits, startRehearsal } from "../../firmware/rehearse.ts";
import type { Settings } from "../../firmware/settings.ts";
import type { Desired } from "../../firmware/values.ts";

/** What a radio from the factory holds once these values are applied, with all that the firmware makes of them. */
export function onNewRadio(desired: Desired, build: Build): Settings {
  const rehearsal = startRehearsal(freshDevice(build, () => GENERATED_KEY));
  rehearseRequest(rehearsal, { case: "beginEditSettings", value: true });
  rehearseUnits(rehearsal, desired);
  rehearseRequest(rehearsal, { case: "commitEditSettings", value: true });
  return boot(rehearsal.device, () => GENERATED_KEY).device.ram;
}
