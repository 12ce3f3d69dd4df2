import { readdirSync, readFileSync, readlinkSync, realpathSync, statSync } from "node:fs";
import { FleetError, messageOf } from "../../support/errors.ts";
import { printable } from "../../support/text.ts";

/** The addon's errors have no code. Windows says "Access denied" of a port that is open elsewhere. */
export function isBusy(error: unknown): boolean {
  return /cannot lock port|resource busy|access denied/i.test(messageOf(error));
}

/** Why a port did not open, and what to do. */
export function explainOpenFailure(path: string, error: unknown): FleetError {
  return new FleetError("unreachable", `Cannot open ${path}: ${causeOf(path, error)}.`);
}

function causeOf(path: string, error: unknown): string {
  const message = messageOf(error);
  if (isBusy(error)) {
    const holder = orNothing(() => holderOf(path));
    if (holder) return `it is in use by ${holder}. Close that first`;
    return "it is in use by another program. Close that first: a serial monitor, a browser tab, another client or fleet watch. On Linux, ModemManager may hold a port that has just been plugged in";
  }
  if (/permission denied/i.test(message)) {
    const group = orNothing(() => groupOf(path)) ?? "dialout";
    return `permission denied. Run "sudo usermod -aG ${group} $USER", then log out and in again`;
  }
  if (path.startsWith("dev/")) return `there is no such port. A path takes three slashes: serial:///${path}`;
  if (/no such (file|device)|file not found/i.test(message))
    return "there is no such port. Check that the cable carries data, and run fleet scan";
  if (/inappropriate ioctl|is a directory|not supported by device/i.test(message))
    return "it is not a serial port. Run fleet scan to list them";
  return `${message.replace(/^Error:? |, cannot open .*$/g, "")}. Unplug the radio and plug it in again`;
}

function orNothing<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}

/** Linux shows a user the open files of their own processes. */
function holderOf(path: string): string | undefined {
  const device = realpathSync(path);
  const holds = (pid: string): boolean =>
    readdirSync(`/proc/${pid}/fd`).some(
      (fd) =>
        orNothing(() => readlinkSync(`/proc/${pid}/fd/${fd}`)) === device &&
        readFileSync(`/proc/${pid}/fdinfo/${fd}`, "utf8").includes("FLOCK"),
    );
  const pid = readdirSync("/proc").find((name) => /^\d+$/.test(name) && orNothing(() => holds(name)));
  if (pid === String(process.pid)) return "this command, for another node";
  return pid && `${printable(readFileSync(`/proc/${pid}/comm`, "utf8").trim())} (process ${pid})`;
}

/** `dialout` on Debian and Fedora, `uucp` on Arch. Never root, which nobody should be told to join. */
function groupOf(path: string): string | undefined {
  const { gid } = statSync(path);
  const groups = readFileSync("/etc/group", "utf8").split("\n");
  return groups.map((line) => line.split(":")).find(([, , id]) => gid !== 0 && id === String(gid))?.[0];
}
