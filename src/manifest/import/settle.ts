import { boot, deviceWith } from "../../firmware/boot.ts";
import { fieldOf, findField } from "../../firmware/fields.ts";
import { isSame } from "../../firmware/in-sync.ts";
import { findFaults } from "../../firmware/keepable.ts";
import { GENERATED_KEY, recordOutcome, startRehearsal } from "../../firmware/rehearse.ts";
import { formatVersion, NEWEST_VERSION } from "../../firmware/version.ts";
import { foresee } from "../foresee.ts";
import { warnAbout } from "./imported.ts";
import { declaredBy, desiredBy, leaveOut, type Overlay } from "./overlay.ts";
import { isChannelPath } from "./tidy.ts";

const judge = (overlay: Overlay) => foresee({ values: declaredBy(overlay), firmware: overlay.firmware });

/**
 * Corrects or drops, each with a warning, the values that validate would refuse. One at a time, as a fault can cause
 * others. Where only a newer firmware than the source's objects, the node declares its own release instead.
 */
export function settle(overlay: Overlay): void {
  const { imported, own } = overlay;
  if (!overlay.firmware && imported.version && imported.version < NEWEST_VERSION) {
    const firmware = formatVersion(imported.version);
    const faults = judge({ ...overlay, firmware }).faults;
    if ([...judge(overlay).faults.keys()].some((path) => !faults.has(path))) overlay.firmware = firmware;
  }
  const handled = new Map<string, "corrected" | "dropped">();
  for (;;) {
    const { faults, settings } = judge(overlay);
    const fault = [...faults, ...faultsOnRadio(overlay)].find(([path]) => handled.get(path) !== "dropped");
    if (!fault) return;
    const [path, message] = fault;
    const [field, value] = [findField(path), own.get(path)];
    const isRefusedWrite = message.includes(" cannot be written.");
    const becomes =
      field && value != null && !isSame(field, value, field.read(settings)) ? field.read(settings) : undefined;
    if (
      becomes !== undefined &&
      !imported.live &&
      !isRefusedWrite &&
      !handled.has(path) &&
      message.includes("would become")
    ) {
      own.set(path, becomes);
      handled.set(path, "corrected");
      warnAbout(imported, path, `${message} That is imported instead.`);
      continue;
    }
    const culprit = isRefusedWrite ? findCulprit(overlay, path, message) : path;
    const isWholeChannel = isChannelPath(culprit) && (/\.(role|name|psk)$/.test(culprit) || !own.has(culprit));
    leaveOut(overlay, isWholeChannel ? "channels" : culprit);
    handled.set(culprit, "dropped");
    warnAbout(
      imported,
      culprit,
      `${message} ${isWholeChannel ? "The channels are" : isRefusedWrite ? `${culprit} is` : "It is"} dropped.`,
    );
  }
}

/** The firmware refuses a whole section. This finds the value without which it would not. */
function findCulprit(overlay: Overlay, path: string, message: string): string {
  const unit = findField(path)?.unit ?? path;
  const suspects = [...declaredBy(overlay).keys()].filter((other) => findField(other)?.unit === unit);
  const clears = (suspect: string): boolean => {
    const without = { ...overlay, own: new Map(overlay.own).set(suspect, null) };
    return ![...judge(without).faults.values(), ...faultsOnRadio(without).values()].includes(message);
  };
  return suspects.find(clears) ?? path;
}

/** Values that this very radio would lose at its next restart, which a plan would hold against them. */
function faultsOnRadio({ imported: { live }, own }: Overlay): Map<string, string> {
  if (!live) return new Map();
  const restarted = startRehearsal(deviceWith(live.build, live.settings));
  recordOutcome(
    restarted,
    "",
    boot(restarted.device, () => GENERATED_KEY),
  );
  const desired = [...desiredBy({ base: new Map(), own })].filter(([path]) => fieldOf(path).unit !== "location");
  return findFaults(restarted, new Map(desired));
}
