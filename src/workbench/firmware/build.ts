import { existsSync, readdirSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { FleetError } from "../../support/errors.ts";
import { quote } from "../../support/text.ts";
import { RELEASE_NAME } from "../image/contents.ts";
import { type Host, insistOnSuccess, type Ran } from "../programs/run.ts";
import type { Board } from "./boards.ts";
import { findCheckout, runPio } from "./platformio.ts";

/** A first build fetches a toolchain, and may run on a Raspberry Pi. */
const BUILD_SECONDS = 2 * 3600;
const ARTIFACT = /^(firmware|littlefs).*\.(bin|uf2|hex|zip|elf|mt\.json)$|^meshtasticd$/;

/** Macros for one build. `true` defines one without a value, and `false` leaves it out. */
export type Defines = Record<string, string | number | boolean>;

export interface Built extends Ran {
  env: string;
  /** The files of the latest build, by their absolute paths. */
  artifacts: string[];
}

/** Builds a board's firmware. The manifest target also makes the file system and the `.mt.json` that a release has. */
export async function buildFirmware(
  host: Host,
  { env, architecture }: Board,
  { defines = {}, withManifest = true }: { defines?: Defines; withManifest?: boolean } = {},
): Promise<Built> {
  const target = withManifest && architecture !== "native" ? ["--target", "mtjson"] : [];
  const ran = await runTarget(host, env, target, defines);
  return { env, ...ran, artifacts: findArtifacts(host, env) };
}

export function cleanBuild(host: Host, { env }: Board): Promise<Ran> {
  return runTarget(host, env, ["--target", "clean"]);
}

/** Builds and uploads in whichever way PlatformIO has for the board. */
export async function uploadFirmware(
  host: Host,
  { env, architecture }: Board,
  port: string,
  defines?: Defines,
): Promise<Ran> {
  if (architecture === "native")
    throw new FleetError("unsupported", `${env} is a program for a computer, so there is nothing to flash.`);
  // The build goes first by itself, as that may be cancelled and the upload may not.
  await runTarget(host, env, [], defines);
  return runTarget(host, env, ["--target", "upload", "--upload-port", port], defines);
}

/** What the latest build left. Files are named for their commit, so those of earlier ones can lie beside them. */
export function findArtifacts({ env: settings }: Host, env: string): string[] {
  const folder = resolve(findCheckout(settings), settings.PLATFORMIO_BUILD_DIR ?? ".pio/build", env);
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => ARTIFACT.test(name)) : [];
  const timeOf = (name: string): number => statSync(join(folder, name)).mtimeMs;
  const versionOf = (name = ""): string | undefined => RELEASE_NAME.exec(name)?.[2];
  const latest = versionOf(names.toSorted((a, b) => timeOf(b) - timeOf(a))[0]);
  return names.flatMap((name) => (versionOf(name) === latest ? [join(folder, name)] : [])).sort();
}

async function runTarget(host: Host, env: string, target: string[], defines: Defines = {}): Promise<Ran> {
  const flags = [host.env.PLATFORMIO_BUILD_FLAGS ?? [], defineFlags(defines)].flat().join(" ");
  const options = {
    timeoutSeconds: BUILD_SECONDS,
    mustFinish: target.includes("upload"),
    env: flags === "" ? {} : { PLATFORMIO_BUILD_FLAGS: flags },
  };
  return insistOnSuccess(await runPio(host, ["run", "--environment", env, ...target], options));
}

// PlatformIO hands build flags to a shell, so only plain words may go there.
function defineFlags(defines: Defines): string[] {
  return Object.entries(defines).flatMap(([name, value]) => {
    if (!/^[A-Za-z_]\w*$/.test(name)) throw new FleetError("usage", `${quote(name)} is not the name of a macro.`);
    if (!/^[\w.+-]+$/.test(String(value)))
      throw new FleetError("usage", `The value of ${name} may hold only letters, digits and . _ + -.`);
    return value === false ? [] : [value === true ? `-D${name}` : `-D${name}=${value}`];
  });
}
