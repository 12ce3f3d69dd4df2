import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { FleetError } from "../../support/errors.ts";
import { quote } from "../../support/text.ts";
import { expandPath } from "../programs/find.ts";
import { type Host, type Ran, type RunOptions, runProgram } from "../programs/run.ts";

export const ROOT_SETTING = "MESHTASTIC_FIRMWARE_ROOT";

/** For a bench with no internet. The user's own values of these win. */
const OFFLINE = { PLATFORMIO_SETTING_ENABLE_TELEMETRY: "no", PLATFORMIO_DISABLE_UPGRADE_CHECK: "true" };

/** The checkout of the firmware: the one that the setting names, or else the one that the working folder is in. */
export function findCheckout(env: NodeJS.ProcessEnv): string {
  const named = env[ROOT_SETTING];
  if (named) {
    const root = expandPath(named, env);
    if (existsSync(join(root, "platformio.ini"))) return root;
    throw new FleetError("usage", `${ROOT_SETTING} is ${quote(named)}, which holds no platformio.ini.`);
  }
  for (let folder = process.cwd(); folder !== dirname(folder); folder = dirname(folder)) {
    if (["platformio.ini", "userPrefs.jsonc"].every((name) => existsSync(join(folder, name)))) return folder;
  }
  throw new FleetError("usage", `Set ${ROOT_SETTING} to a checkout of github.com/meshtastic/firmware.`);
}

export function pioSettings(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return { ...OFFLINE, ...env, PLATFORMIO_NO_ANSI: "true" };
}

/** Runs PlatformIO in the checkout. */
export function runPio(host: Host, args: string[], options: RunOptions): Promise<Ran> {
  const env = { ...pioSettings(host.env), ...options.env };
  return runProgram(host, "pio", args, { ...options, cwd: findCheckout(host.env), env });
}
