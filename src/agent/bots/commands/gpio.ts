import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { MakeCommand } from "./command.ts";

export const gpio: MakeCommand = ({ config: { gpioFolder } }) => ({
  help: "Reads the exported GPIO pins of the gateway's computer.",
  run() {
    const names = existsSync(gpioFolder) ? readdirSync(gpioFolder) : [];
    const pins = names.flatMap((name) => /^gpio(\d+)$/.exec(name)?.[1] ?? []).sort((a, b) => Number(a) - Number(b));
    const read = (pin: string, file: string): string => {
      try {
        return readFileSync(join(gpioFolder, `gpio${pin}`, file), "utf8").trim();
      } catch {
        return "?";
      }
    };
    const states = pins.map((pin) => `${pin}=${read(pin, "value")} (${read(pin, "direction")})`);
    return pins.length > 0 ? `GPIO ${states.join(", ")}` : "No GPIO pins are exported.";
  },
});
