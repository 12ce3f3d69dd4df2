import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { FleetError } from "../../support/errors.ts";
import { quote } from "../../support/text.ts";

/** The helper programs. `setting` is the environment variable that names one which is not on PATH. */
export const PROGRAMS = {
  pio: {
    names: ["pio", "platformio"],
    setting: "MESHTASTIC_PIO_BIN",
    use: "lists boards and builds firmware",
    install: "pipx install platformio",
  },
  esptool: {
    names: ["esptool", "esptool.py"],
    setting: "MESHTASTIC_ESPTOOL_BIN",
    use: "flashes ESP32 boards",
    install: "pipx install esptool",
  },
  // Nordic's own nrfutil speaks another protocol than the bootloader of these boards.
  nrfutil: {
    names: ["adafruit-nrfutil"],
    setting: "MESHTASTIC_NRFUTIL_BIN",
    use: "flashes nRF52 boards",
    install: "pipx install adafruit-nrfutil",
  },
  picotool: {
    names: ["picotool"],
    setting: "MESHTASTIC_PICOTOOL_BIN",
    use: "flashes RP2040 and RP2350 boards",
    install: "brew install picotool, or build it from github.com/raspberrypi/picotool",
  },
  uhubctl: {
    names: ["uhubctl"],
    setting: "MESHTASTIC_UHUBCTL_BIN",
    use: "switches USB power",
    install: "apt install uhubctl, or brew install uhubctl",
  },
} as const;

export type Program = keyof typeof PROGRAMS;

/** A program's path, or nothing when it is not installed. A setting that names no program is an error. */
export function findProgram(program: Program, env: NodeJS.ProcessEnv): string | undefined {
  const { names, setting } = PROGRAMS[program];
  const chosen = env[setting];
  if (chosen) {
    const path = Bun.which(/[/\\]/.test(chosen) ? expandPath(chosen, env) : chosen, { PATH: env.PATH ?? "" });
    if (path) return path;
    throw new FleetError("usage", `${setting} is ${quote(chosen)}, which is not a program. Correct it, or unset it.`);
  }
  const PATH = searchFolders(env).join(delimiter);
  return names.map((name) => Bun.which(name, { PATH })).find((path) => path !== null);
}

/** A program's path. A missing one is an error that says how to install it. */
export function needProgram(program: Program, env: NodeJS.ProcessEnv): string {
  const path = findProgram(program, env);
  if (path) return path;
  const { names, use, setting, install } = PROGRAMS[program];
  throw new FleetError(
    "unsupported",
    `${names[0]}, which ${use}, is not installed. Install it (${install}), or set ${setting} to its path.`,
  );
}

/** An absolute path. No shell has expanded the `~` of one that comes from an assistant or from its settings file. */
export function expandPath(path: string, env: NodeJS.ProcessEnv): string {
  return resolve(path.replace(/^~(?=$|[/\\])/, () => env.HOME ?? homedir()));
}

/** PATH, and then where these programs' installers put them: a desktop assistant starts its servers with a bare PATH. */
function searchFolders(env: NodeJS.ProcessEnv): string[] {
  const scripts = process.platform === "win32" ? "Scripts" : "bin";
  const [home, root] = [env.HOME ?? env.USERPROFILE, env.MESHTASTIC_FIRMWARE_ROOT];
  const path = (env.PATH ?? "").split(delimiter).filter(Boolean);
  const usual = [
    root && join(expandPath(root, env), ".venv", scripts),
    home && join(home, ".platformio", "penv", scripts),
    home && join(home, ".local", "bin"),
    // Debian puts uhubctl here, off an ordinary user's PATH.
    path.includes("/usr/bin") && "/usr/sbin",
  ];
  return [...path, ...usual.filter((folder): folder is string => !!folder && existsSync(folder))];
}
