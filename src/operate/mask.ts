const MASK = "(masked)";

/** What comes before a secret in the firmware's log and in the output of its build. The secret is the rest of the line. */
const LEADS = [
  /Restored key/,
  /Set admin key to/,
  /session key:/,
  /shared_key starting with:/,
  /, password:/,
  /Bluetooth pin set to/,
  /(?:Enter|with) passkey/,
  /PAIRING, key=/,
  /USERPREFS_\w*(?:PSK|PASSWORD|FIXED_BLUETOOTH)\w*"?\s?[=:]/,
  /meshtastic\.org\/e\/[^#\s]{0,40}#/,
];
const SECRET = new RegExp(`(${LEADS.map(({ source }) => source).join("|")}).*`, "gi");

/** Text from the firmware or from its build, without the keys, passwords and PINs that these are known to print. */
export function maskSecrets(text: string): string {
  return text.replace(SECRET, `$1 ${MASK}`);
}
