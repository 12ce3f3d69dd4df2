import { manifestFolder } from "../../manifest/files.ts";
import { git, runGit } from "../../support/git.ts";
import type { Agent, Service } from "../service.ts";
import { HOUR } from "../time.ts";

/** Nobody is there to type a password. */
const PULL = ["-c", "core.askPass=true", "pull", "--ff-only", "--no-rebase", "--quiet"];
/** Timers cannot be set much further ahead. */
const LONGEST_MS = 480 * HOUR;

/** Follows the manifests' repository. A pull that fails leaves everything as it is, and shows in the status. */
export default function startPull(agent: Agent): Service {
  const log = agent.log.child("git");
  const folder = manifestFolder(agent.fleet.path);
  let everyMs = agent.config.pullEveryMs;
  let state: "waiting" | "pulling" | "stopped" = "waiting";
  let cancel: (() => void) | undefined;

  const pull = async (): Promise<void> => {
    const before = await git(folder, "rev-parse", "HEAD");
    const { output, complaint } = await runGit(folder, PULL);
    const hasMoved = before !== (await git(folder, "rev-parse", "HEAD"));
    if (state === "stopped") return;
    const pullError = output ? null : causeOf(complaint);
    if (pullError !== agent.status().pullError) {
      if (pullError) log.warn(`git pull failed: ${pullError}`);
      else log.info("git pull works again.");
      agent.updateStatus({ pullError });
    }
    if (hasMoved) await agent.reload();
  };
  const pullAfter = (ms = LONGEST_MS): void => {
    cancel?.();
    state = "waiting";
    cancel = agent.clock.after(Math.min(ms, LONGEST_MS), () => {
      state = "pulling";
      void pull().finally(() => state === "pulling" && pullAfter(everyMs));
    });
  };
  pullAfter(0);
  return {
    reload({ pullEveryMs }) {
      if (pullEveryMs !== everyMs && state === "waiting") pullAfter(pullEveryMs);
      everyMs = pullEveryMs;
    },
    stop() {
      state = "stopped";
      cancel?.();
      if (!agent.config.pullEveryMs) agent.updateStatus({ pullError: null });
    },
  };
}

/** Git's complaint without its hints, and without the token that a remote's URL may hold. */
export function causeOf(complaint: string): string {
  const lines = complaint.split("\n").filter((line) => line.trim() !== "" && !line.startsWith("hint:"));
  const text = lines.slice(0, 3).join(" ") || "it did not end in time.";
  return text.replace(/(\w:\/\/)[^/\s]*@/g, "$1").slice(0, 400);
}
