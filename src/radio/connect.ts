import type { Live } from "../firmware/live.ts";
import { formatNodeId } from "../firmware/node-id.ts";
import { has } from "../firmware/version.ts";
import type { Dial } from "../link/link.ts";
import { sleep } from "../support/clock.ts";
import { FleetError, hasCode } from "../support/errors.ts";
import { Admin } from "./admin.ts";
import { handshake } from "./handshake.ts";
import { Session, type SessionOptions } from "./session.ts";

/** A radio that has shaken hands. Close its session when done. */
export interface Connection {
  session: Session;
  admin: Admin;
  live: Live;
}

export interface ConnectOptions extends SessionOptions {
  /** Any other radio is refused. */
  nodeNumber?: number;
  /** The radio as it was read before, by which it is known again under a new number. */
  known?: Live;
  withPeers?: boolean;
}

const FIRST_RETRY_MS = 50;
const LAST_RETRY_MS = 1000;

export async function connect(dial: Dial, options: ConnectOptions): Promise<Connection> {
  const session = await Session.open(dial, options);
  try {
    const live = await handshake(session, { withPeers: options.withPeers ?? false });
    const { nodeNumber } = live.build;
    if (options.nodeNumber !== undefined && !isSameRadio(options.nodeNumber, live, options.known)) {
      const ids = `${formatNodeId(nodeNumber)}, not ${formatNodeId(options.nodeNumber)}`;
      throw new FleetError("wrong-radio", `The radio at this address is ${ids}. Correct the node's id or its address.`);
    }
    return { session, admin: new Admin(session, nodeNumber), live };
  } catch (error) {
    await session.close();
    throw error;
  }
}

/** Reads an open connection's radio again. Its number may have changed with its key. */
export async function shakeHandsAgain(connection: Connection, withPeers: boolean): Promise<void> {
  const { session, admin } = connection;
  connection.live = await handshake(session, { withPeers });
  const { nodeNumber } = connection.live.build;
  if (nodeNumber !== admin.nodeNumber) connection.admin = new Admin(session, nodeNumber);
}

/** From 2.8 a radio's number follows its key. Until it has one, the number is the end of its MAC address, which stays. */
function isSameRadio(nodeNumber: number, { build, settings }: Live, known?: Live): boolean {
  if (build.nodeNumber === nodeNumber) return true;
  const mac = Buffer.from(settings.owner.macaddr);
  if (!has(build.version, "numberFollowsKey") || mac.length !== 6 || mac.every((byte) => byte === 0)) return false;
  return mac.readUInt32BE(2) === nodeNumber || (known !== undefined && mac.equals(known.settings.owner.macaddr));
}

/** Runs `attempt` again and again while the radio is not there, as after a reboot, for at most `patienceMs`. */
export async function untilReachable<T>(
  { clock }: SessionOptions,
  patienceMs: number,
  attempt: () => Promise<T>,
): Promise<T> {
  const deadline = clock.now() + patienceMs;
  for (let pause = FIRST_RETRY_MS; ; pause = Math.min(pause * 1.5, LAST_RETRY_MS)) {
    try {
      return await attempt();
    } catch (error) {
      if (!hasCode(error, "unreachable", "link-lost", "timeout") || clock.now() + pause > deadline) throw error;
    }
    await sleep(clock, pause);
  }
}
