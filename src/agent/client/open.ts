import { accessSync, constants, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ensureStateFolder } from "../../apply/state.ts";
import type { AgentClient } from "./client.ts";
import type { OwnOptions } from "./own-agent.ts";
import { findHolder, folderOf, type Place, type Target } from "./target.ts";

export interface OpenOptions extends OwnOptions {
  /** For a command that is over in seconds: nobody else can attach to it, and it leaves no file. */
  isBrief?: boolean;
}

/** A way to the mesh. Close its client when done. */
export interface Opened {
  client: AgentClient;
  /** This process holds the radio. */
  isOwn: boolean;
  /** Tries a link that is down at once, if it is our own. */
  redial(): Promise<void>;
}

/** Attaches to whatever holds the target's radio, or else takes the radio. It does not wait for the link. */
export async function openTarget(target: Target, place: Place, options: OpenOptions = {}): Promise<Opened> {
  const holder = await findHolder(target, place);
  if (holder) return { client: holder, isOwn: false, redial: async () => {} };

  const [{ startOwnAgent }, { clientOf }] = await Promise.all([import("./own-agent.ts"), import("./in-process.ts")]);
  let temporary: string | undefined;
  const tidy = (): void => void (temporary && rmSync(temporary, { recursive: true, force: true }));
  const chooseFolder = (): string => {
    const folder = options.isBrief ? undefined : folderOf(target, place);
    if (folder !== undefined && canWrite(folder)) return folder;
    if (folder !== undefined) options.onWarning?.(`Cannot write to ${folder}, so no history is kept.`);
    temporary = mkdtempSync(join(tmpdir(), "fleet-"));
    return temporary;
  };
  try {
    const agent = await startOwnAgent(target, place, chooseFolder, options);
    const redial = async (): Promise<void> => (await agent.hub.dial()).close();
    return { client: clientOf(agent, () => agent.stop().finally(tidy)), isOwn: true, redial };
  } catch (error) {
    tidy();
    throw error;
  }
}

/** A kiosk's card is often mounted read-only, which is no reason not to talk. */
function canWrite(folder: string): boolean {
  try {
    ensureStateFolder(folder);
    accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}
