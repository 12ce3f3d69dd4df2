import { isUtf8 } from "node:buffer";
import { looksLikeChannelUrl } from "../../firmware/channel-url.ts";
import { FleetError, messageOf } from "../../support/errors.ts";
import { decodeText } from "../../support/read-text.ts";
import { printable, quote } from "../../support/text.ts";
import { decodeProfile, importProfile } from "./from-profile.ts";
import { importSettings } from "./from-settings.ts";
import { takeChannelUrl } from "./from-url.ts";
import { type Imported, startImport } from "./imported.ts";
import { type Roster, readRoster } from "./roster-table.ts";

export const MAX_SOURCE_BYTES = 2 ** 20;

const SPACES = Buffer.from("\t\n\f\r");
const SPREADSHEET_MARKS = ["504b0304", "d0cf11e0"];

export function importUrl(url: string, label = "the channel URL"): Imported {
  const imported = startImport(label);
  takeChannelUrl(imported, url.trim(), imported.label);
  return imported;
}

/** Tells a file's format by its content, and reads it. `encoding` names the code page of a file that is not Unicode. */
export function readSource(bytes: Uint8Array, file: string, encoding?: string): Imported | Roster {
  const label = printable(file);
  if (SPREADSHEET_MARKS.includes(Buffer.from(bytes.subarray(0, 4)).toString("hex")))
    throw new FleetError("file", `${label} is a workbook or an archive. Save the sheet as CSV.`);
  // No text has these controls, and the tags of a DeviceProfile's fields are among them.
  const isUtf16 = /^(fffe|feff|00|..00)/.test(Buffer.from(bytes.subarray(0, 2)).toString("hex"));
  const control = isUtf16 ? -1 : bytes.subarray(0, -1).findIndex((byte) => byte < 32 && !SPACES.includes(byte));
  const profile = control >= 0 || /\.cfg$/i.test(file) ? decodeProfile(bytes) : undefined;
  if (profile) return importProfile(profile, file);
  if (control >= 0) {
    const line = bytes.subarray(0, control).filter((byte) => byte === 10).length + 1;
    throw new FleetError(
      "file",
      `${label} is neither a whole DeviceProfile nor text, as line ${line} holds a control character. Remove that, or export the .cfg again and copy it as a binary file.`,
    );
  }

  // An old editor ends a file with Ctrl-Z, and what is copied from a chat comes in a code fence.
  const text = decode(bytes, file, isUtf16 || isUtf8(bytes) ? undefined : encoding)
    .replace("\u001a", "")
    .replace(/^```\w*$/gm, "");
  if (looksLikeChannelUrl(text)) return importUrl(text, file);
  return readRoster(text, file) ?? importSettings(text, file);
}

function decode(bytes: Uint8Array, file: string, encoding?: string): string {
  let unicode = bytes;
  try {
    if (encoding) unicode = Buffer.from(new TextDecoder(encoding as Bun.Encoding, { fatal: true }).decode(bytes));
  } catch {
    throw new FleetError(
      "file",
      `${printable(file)} cannot be read as ${quote(encoding ?? "")}. Name a code page such as windows-1252.`,
    );
  }
  try {
    return decodeText(unicode, file);
  } catch (error) {
    throw new FleetError("file", `${messageOf(error)} Or name its code page, as in --encoding windows-1252.`);
  }
}
