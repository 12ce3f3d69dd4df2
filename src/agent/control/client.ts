import { once } from "node:events";
import { readFileSync } from "node:fs";
import { Socket } from "node:net";
import { join } from "node:path";
import type { Link } from "../../link/link.ts";
import { linkOverSocket } from "../../link/tcp.ts";
import type { NodeSpec } from "../../manifest/fleet.ts";
import { FleetError } from "../../support/errors.ts";
import { printable } from "../../support/text.ts";
import { agentFolders } from "../folders.ts";
import { withSocketPath } from "../socket-path.ts";
import type { AgentStatus } from "../status.ts";
import {
  type Answer,
  CONTROL_VERSION,
  isPipe,
  NOTICE_FILE,
  type Notice,
  type Question,
  readGreeting,
} from "./protocol.ts";

type Found = Notice & { folder: string };

/** The agent may first have to find the radio and read all its nodes. */
const PATIENCE_MS = { link: 200_000, loan: 60_000, status: 5000 };

/** The status of each agent that runs with this state folder. */
export async function runningAgents(stateFolder: string): Promise<AgentStatus[]> {
  const calls = await Promise.all(noticesIn(stateFolder).map((notice) => call(notice, "status")));
  for (const made of calls) made?.socket.destroy();
  return calls.flatMap((made) => made?.status ?? []);
}

/** A link through the agent that holds the radio at this address. Nothing when none does. */
export async function linkThroughAgent(stateFolder: string, url: string, node: NodeSpec): Promise<Link | undefined> {
  // Two radios can share an address such as serial://auto.
  const isOther = ({ site, nodeNumber }: Notice): boolean =>
    site !== node.name && nodeNumber !== undefined && node.nodeNumber !== undefined && nodeNumber !== node.nodeNumber;
  const socket = await callAny(stateFolder, (notice) => notice.url === url && !isOther(notice), "link");
  // The agent sends no frame before it is asked for a handshake, so none came with its answer.
  return socket && linkOverSocket(socket, "the agent");
}

/** Has the agent at this address close its link, until the function is called or this process ends. Nothing without an agent. */
export async function borrowRadio(stateFolder: string, url: string): Promise<(() => void) | undefined> {
  const socket = await callAny(stateFolder, (notice) => notice.url === url, "loan");
  return socket && (() => void socket.destroy());
}

function noticesIn(stateFolder: string): Found[] {
  return agentFolders(stateFolder).flatMap((folder) => {
    try {
      const notice: Notice = JSON.parse(readFileSync(join(folder, NOTICE_FILE), "utf8"));
      return typeof notice.socket === "string" ? { ...notice, folder } : [];
    } catch {
      return [];
    }
  });
}

async function callAny(
  stateFolder: string,
  fits: (notice: Notice) => boolean,
  want: Question["want"],
): Promise<Socket | undefined> {
  for (const notice of noticesIn(stateFolder).filter(fits)) {
    const made = await call(notice, want);
    if (made) return made.socket;
  }
  return undefined;
}

/** Nothing when the notice is a dead agent's. */
async function call(notice: Found, want: Question["want"]): Promise<(Answer & { socket: Socket }) | undefined> {
  const socket = new Socket().on("error", () => socket.destroy());
  const path = isPipe(notice.socket) ? notice.socket : join(notice.folder, notice.socket);
  try {
    await withSocketPath(path, (short) => once(socket.connect(short), "connect"));
  } catch {
    return undefined;
  }
  const fail = (code: FleetError["code"], what: string): never => {
    socket.destroy();
    throw new FleetError(code, `The agent of ${printable(notice.site)}${what}`);
  };
  if (notice.version !== CONTROL_VERSION)
    fail("unsupported", " is another version of fleet. Restart it with this one.");
  socket.write(`${JSON.stringify({ token: notice.token, want } satisfies Question)}\n`);
  const answer = await readGreeting<Answer>(socket, { ms: PATIENCE_MS[want], maxBytes: 64 * 2 ** 20 });
  if (!answer) fail(socket.destroyed ? "link-lost" : "timeout", " does not answer. See its log.");
  if (answer?.error) fail(answer.error.code, `: ${answer.error.message}`);
  return { ...answer, socket };
}
