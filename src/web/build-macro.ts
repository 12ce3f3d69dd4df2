import { join } from "node:path";
import type { Bundle } from "./build.ts";

/** `buildPage` for use as a macro. The bundler waits for a macro, so the page is bundled by another process. */
export function buildPageNow(): Bundle {
  const { success, stdout, stderr } = Bun.spawnSync([process.execPath, join(import.meta.dir, "build.ts")]);
  if (!success) throw new Error(`The dashboard could not be bundled.\n${stderr}`);
  return JSON.parse(stdout.toString());
}
