import { FIELDS, reasonKeyOf } from "../firmware/fields.ts";
import { isSame } from "../firmware/in-sync.ts";
import type { Live } from "../firmware/live.ts";
import { modemOf, presetOf } from "../firmware/modem.ts";
import { PRIVATE_KEY } from "../firmware/paths.ts";
import { formatValue } from "../firmware/present.ts";
import { Region } from "../firmware/protobufs.ts";
import type { Rehearsal } from "../firmware/rehearse.ts";
import type { Settings } from "../firmware/settings.ts";
import { type Desired, sameValue } from "../firmware/values.ts";
import { formatVersion, has, NEWEST_VERSION } from "../firmware/version.ts";
import { countReboots, type Round } from "./plan.ts";

/** What somebody should know about a plan, though it changes nothing in it. */
export function listNotes(
  live: Live,
  desired: Desired,
  rounds: readonly Round[],
  expected: Settings,
  restarted: Rehearsal,
): string[] {
  const { version } = live.build;
  const { lora, security } = expected.config;
  const notes: string[] = [];
  if (version > NEWEST_VERSION) {
    notes.push(
      `Firmware ${formatVersion(version)} is newer than fleet knows, so this plan follows the rules of ${formatVersion(NEWEST_VERSION)}${has(version, "loraChecked") ? " and what is known of 2.8" : ""}. Apply still reads everything back.`,
    );
  }
  for (const { mode, writes } of rounds.length > 1 ? rounds : []) {
    if (mode === "single")
      notes.push(
        `${writes[0]?.unit} takes a reboot of its own: writing it turns Bluetooth off, even inside a transaction.`,
      );
  }
  if (rounds.slice(1).some(({ mode }) => mode === "transaction") && countReboots(rounds) > 1) {
    notes.push(
      "The last write takes a reboot of its own: it has to wait for the rest to be saved, and this firmware restarts for it.",
    );
  }
  if (restarted.device.build.nodeNumber !== live.build.nodeNumber && rounds.length > 0) {
    notes.push(
      "The node's id will change, as this firmware derives it from the key. Apply follows it, and --learn writes the new one down.",
    );
  }
  const oldKey = live.settings.config.security.privateKey;
  if (oldKey.length > 0 && desired.has(PRIVATE_KEY) && !sameValue(oldKey, security.privateKey)) {
    notes.push(
      "This replaces the node's identity. Nodes that know its old key pass over the new one until they forget the node.",
    );
  }
  if (lora.region === Region.UNSET)
    notes.push("The radio has no region, so it does not transmit. Declare config.lora.region.");

  const [preset, modem] = [presetOf(lora, version), modemOf(lora, version)];
  if (
    rounds.length > 0 &&
    lora.usePreset &&
    preset.codingRate !== modem.codingRate &&
    !desired.get("config.lora.coding_rate")
  ) {
    notes.push(
      `The stored coding_rate ${modem.codingRate} overrides the ${preset.codingRate} of this preset. Declare coding_rate: ${preset.codingRate} to follow the preset.`,
    );
  }
  return [...notes, ...(rounds.length > 0 ? atNextRestart(live, expected, restarted) : [])];
}

function atNextRestart({ unread }: Live, expected: Settings, { device, reasons }: Rehearsal): string[] {
  return FIELDS.flatMap((field) => {
    const later = field.read(device.ram);
    const reason = !isSame(field, field.read(expected), later) && reasons.get(reasonKeyOf(field));
    if (!reason || field.kind === "key" || unread.has(field.path)) return [];
    return [`At the next restart ${field.path} becomes ${formatValue(field, later)}, set by the firmware ${reason}.`];
  });
}
