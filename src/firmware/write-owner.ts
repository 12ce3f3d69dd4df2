import { type Draft, NODE_DATABASE } from "./device.ts";
import { type AdminRequest, RebroadcastMode, type User } from "./protobufs.ts";
import { saveChanges } from "./save.ts";
import { differIn } from "./values.ts";
import { enforceLicence } from "./write-channel.ts";

type HamParameters = Extract<AdminRequest, { case: "setHamMode" }>["value"];

const HAM_NODE_INFO_SECS = 600;
const LONG_NAME_BYTES = 24;

const isBlank = (name: string): boolean => /^[ \t\n\v\f\r]+$/.test(name);

/** Each byte of a character that is cut in two becomes a question mark. */
function cutName(name: string): string {
  const { read, written } = new TextEncoder().encodeInto(name, new Uint8Array(LONG_NAME_BYTES));
  return read === name.length ? name : name.slice(0, read) + "?".repeat(LONG_NAME_BYTES - written);
}

/** `set_owner`: an empty name is kept, but an omitted flag is cleared. Any change reboots. */
export function writeOwner(draft: Draft, written: User): void {
  if (draft.has("blankNamesRefused") && (isBlank(written.longName) || isBlank(written.shortName))) {
    draft.refuse();
    return;
  }
  const { owner } = draft.ram;
  const before = { ...owner };
  owner.longName = written.longName || owner.longName;
  if (draft.has("shorterLongName")) {
    draft.force(owner, { longName: cutName(owner.longName) }, `to its maximum of ${LONG_NAME_BYTES} bytes`);
  }
  owner.shortName = written.shortName || owner.shortName;
  owner.isLicensed = written.isLicensed;
  if (owner.isLicensed !== before.isLicensed) enforceLicence(draft);

  // Omitting the flag counts as a change each time, because the radio goes on holding it as an explicit false.
  const flagChanged = draft.has("unmessagable") && written.isUnmessagable !== owner.isUnmessagable;
  if (flagChanged) owner.isUnmessagable = written.isUnmessagable ?? false;
  if (!flagChanged && !differIn(before, owner, ["longName", "shortName", "isLicensed"])) return;

  draft.device.listedOwner = { ...owner };
  // Outside a transaction the owner is broadcast at once, and a licensed one drops its key for that.
  if (owner.isLicensed && !draft.device.inTransaction) owner.publicKey = new Uint8Array();
  saveChanges(draft, ["owner", ...NODE_DATABASE], true);
}

/** `set_ham_mode`: names, licence and radio settings in one write. */
export function writeHamMode(draft: Draft, { callSign, shortName, txPower, frequency }: HamParameters): void {
  if (isBlank(callSign) || isBlank(shortName)) return;
  const { owner, config } = draft.ram;
  Object.assign(owner, { longName: callSign, shortName, isLicensed: true });
  Object.assign(config.lora, { overrideDutyCycle: true, txPower, overrideFrequency: frequency });
  Object.assign(config.device, {
    nodeInfoBroadcastSecs: HAM_NODE_INFO_SECS,
    rebroadcastMode: RebroadcastMode.LOCAL_ONLY,
  });
  enforceLicence(draft);
  draft.device.listedOwner = { ...owner };
  saveChanges(draft, ["config", "owner", "channels", ...NODE_DATABASE], true);
}
