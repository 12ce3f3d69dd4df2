// What this computer needs for the links that the manifests use, and for the workbench. No radio is touched.
import { accessSync, constants } from "node:fs";
import { explainOpenFailure } from "../../link/serial/port-errors.ts";
import { listUsbPorts, mayBeRadio, resolvePath } from "../../link/serial/usb-ports.ts";
import type { NodeSpec } from "../../manifest/fleet.ts";
import { failureOf } from "../../support/errors.ts";
import { listNames } from "../../support/text.ts";
import { findCheckout, pioSettings, ROOT_SETTING } from "../firmware/platformio.ts";
import { needProgram, PROGRAMS, type Program } from "../programs/find.ts";
import { type Host, insistOnSuccess, runProgram } from "../programs/run.ts";
import { type Examine, fail, pass, skip, type Verdict } from "./check.ts";

const VERSION_ARGS: Record<Program, string> = {
  pio: "--version",
  esptool: "version",
  nrfutil: "version",
  picotool: "version",
  uhubctl: "--version",
};

export async function checkLinks(examine: Examine, nodes: readonly NodeSpec[]): Promise<void> {
  const using = (kind: string): NodeSpec[] => nodes.filter(({ address }) => address?.kind === kind);
  const declared = using("serial").map(({ address }) => (address && "target" in address ? address.target : ""));
  const named = declared.filter((target) => target.toLowerCase() !== "auto");
  const plugged: string[] = [];
  await examine("serial", "USB", async () => {
    plugged.push(...(await listUsbPorts()).filter(mayBeRadio).map(({ path }) => path));
    if (plugged.length > 0) return pass(`May be radios: ${listNames(plugged)}.`);
    const absence = "No radio is plugged into USB.";
    return named.length < declared.length ? fail(`${absence} Check that the cable carries data.`) : skip(absence);
  });
  const paths = new Map([...plugged, ...named].map((path) => [resolvePath(path), path]));
  for (const path of paths.values()) await examine("serial", path, () => checkPort(path));

  await examine("bluetooth", "adapter", async () => {
    const { openAdapter } = await import("../../link/ble/adapter.ts");
    const error = await failureOf(async () => (await openAdapter()).close());
    if (!error) return pass("It is switched on, and may be used.");
    return using("ble").length > 0 ? fail(error.message) : skip(`No node needs it. ${error.message}`);
  });
}

export async function checkPrograms(examine: Examine, host: Host): Promise<void> {
  for (const program of Object.keys(PROGRAMS) as Program[]) {
    await examine("programs", PROGRAMS[program].names[0], async () => {
      const missing = await failureOf(async () => needProgram(program, host.env));
      if (missing) return (missing.code === "usage" ? fail : skip)(missing.message);
      const options = { timeoutSeconds: 60, env: pioSettings(host.env) };
      const run = runProgram(host, program, [VERSION_ARGS[program]], options);
      const [version = "an unknown version"] = /\d+\.\d+[\w.-]*/.exec(insistOnSuccess(await run).output) ?? [];
      return pass(`${version}, at ${needProgram(program, host.env)}`);
    });
  }
  await examine("programs", "firmware checkout", async () => {
    const error = await failureOf(async () => findCheckout(host.env));
    if (!error) return pass(findCheckout(host.env));
    return host.env[ROOT_SETTING] ? fail(error.message) : skip(`Only boards and build need one. ${error.message}`);
  });
}

// It is not opened: that restarts some boards.
function checkPort(path: string): Verdict {
  if (process.platform === "win32") return skip("Windows does not tell without opening the port.");
  try {
    accessSync(path, constants.R_OK | constants.W_OK);
  } catch (error) {
    return fail(explainOpenFailure(path, error).message);
  }
  return pass("It may be read and written.");
}
