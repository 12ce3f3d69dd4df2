import type { CabledAccess } from "../apply/cabled.ts";
import type { Context } from "../apply/context.ts";
import { isAbsence } from "../apply/target.ts";
import { FIELDS } from "../firmware/fields.ts";
import { HIDDEN } from "../firmware/present.ts";
import { LogLevel } from "../firmware/protobufs.ts";
import type { NodeSpec } from "../manifest/fleet.ts";
import type { Connection } from "../radio/connect.ts";
import { sleep } from "../support/clock.ts";
import { FleetError } from "../support/errors.ts";
import { nameIn } from "./info.ts";
import { maskSecrets } from "./mask.ts";
import { withCable } from "./subject.ts";

export interface LogLine {
  /** When it arrived, in ISO 8601. A radio's own clock is often not set. */
  at: string;
  /** Null for a line of plain text, which has its level in it. */
  level: string | null;
  /** The firmware's thread, or `fleet` for word of the link itself. */
  source: string | null;
  message: string;
}

export interface LogOptions {
  onLine(line: LogLine): void;
  /** Ends it. */
  until: Promise<unknown>;
}

const ONLY = "The firmware gives its log only over serial and Bluetooth.";
const RETRY_MS = 500;
const PASSWORDS = FIELDS.filter(({ secret, kind }) => secret && kind !== "key");

/** Passes on a radio's log, across its restarts, without its keys and passwords. */
export async function followLogs(context: Context, node: NodeSpec, { onLine, until }: LogOptions): Promise<void> {
  const { clock } = context;
  if (node.address && node.address.kind !== "serial" && node.address.kind !== "ble") {
    const advice = "On a network, set config.network.rsyslog_server. For meshtasticd, read its journal.";
    throw new FleetError("unsupported", `${ONLY} ${advice}`);
  }
  // Lines that come before the handshake wait for it, as it tells what must be blanked out.
  let passwords: string[] | undefined;
  const waiting: LogLine[] = [];
  const emit = (message: string, level: string | null = null, source: string | null = null): void => {
    waiting.push({ at: new Date(clock.now()).toISOString(), level, source, message });
    for (const line of passwords ? waiting.splice(0) : []) {
      const blanked = passwords?.reduce((text, password) => text.replaceAll(password, `(${HIDDEN})`), line.message);
      onLine({ ...line, message: maskSecrets(blanked ?? "") });
    }
  };
  const attach = ({ session, live }: Connection): void => {
    const values = PASSWORDS.map(({ read }) => String(read(live.settings)));
    passwords = values.filter((value) => value.length >= 4);
    session.listen((frame) => {
      if (frame.case !== "logRecord") return;
      const { message, level, source } = frame.value;
      emit(message.trimEnd(), nameIn(LogLevel, level), source || null);
    });
    emit("Connected.", "INFO", "fleet");
  };
  let isOver = false;
  const over = until.then(() => {
    isOver = true;
  });

  const follow = async (access: CabledAccess): Promise<void> => {
    let connection: Connection | undefined = await access.connection();
    if (access.link === "ble" && !connection.live.settings.config.security.debugLogApiEnabled) {
      const radio = context.fleet.nodes.has(node.name) ? node.name : `--connect ${node.address?.url}`;
      const command = `fleet node set ${radio} security.debug_log_api_enabled true`;
      throw new FleetError("refused", `Over Bluetooth a radio sends its log only after ${command}.`);
    }
    while (!isOver) {
      if (connection) attach(connection);
      await Promise.race([over, connection?.session.ended ?? sleep(clock, RETRY_MS)]);
      if (isOver) return;
      if (connection) emit("The radio restarted or went away. Waiting for it.", "WARNING", "fleet");
      // Closed, it tries once and not for a minute, so that the end is not kept waiting.
      await access.close();
      connection = await access.connection().catch((error) => (isAbsence(error) ? undefined : Promise.reject(error)));
    }
  };
  const dials: Context = {
    ...context,
    dialer: (address, at) => context.dialer(address, at, { onLog: (line) => emit(line) }),
  };
  return withCable(dials, node, ONLY, follow);
}
