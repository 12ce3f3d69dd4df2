import { tryDecode } from "../../firmware/decode.ts";
import { FromRadioSchema, LogLevel } from "../../firmware/protobufs.ts";
import { createDeframer } from "../../link/framing.ts";
import { createLineReader } from "../../link/log-lines.ts";
import { openSerialPort, type SerialPort } from "../../link/serial/port.ts";
import type { UsbPort } from "../../link/serial/usb-ports.ts";
import { isProtobuf } from "../../link/wire.ts";
import { maskSecrets } from "../../operate/mask.ts";
import { sleep } from "../../support/clock.ts";
import { FleetError } from "../../support/errors.ts";
import { printable, quote } from "../../support/text.ts";
import type { Bench } from "../bench.ts";
import { LineRing, type Page } from "./line-ring.ts";
import { portInSocket, usbPortAt } from "./ports.ts";

export const MAX_SESSIONS = 16;
const RETRY_MS = 200;

export interface SessionFacts {
  sessionId: string;
  port: string;
  baud: number;
  /** False while the port has gone, as it does when a board with native USB restarts. */
  connected: boolean;
  /** Ever received. */
  totalLines: number;
}

interface LogSession extends Omit<SessionFacts, "totalLines"> {
  ring: LineRing;
  /** Where a read without a cursor goes on. */
  cursor: number;
  isTimed: boolean;
  isClosed: boolean;
  serial?: SerialPort;
  ended?: Promise<void>;
}

/** Serial ports whose logs are being collected. Nothing is ever written to them. */
export class LogSessions {
  readonly #sessions = new Map<string, LogSession>();
  #opened = 0;

  constructor(private readonly bench: Bench) {}

  async open(port: string, baud: number, isTimed = false): Promise<SessionFacts> {
    if (this.#sessions.size >= MAX_SESSIONS)
      throw new FleetError("refused", `${MAX_SESSIONS} serial sessions are open, which is the limit. Close one.`);
    const sessionId = `serial-${++this.#opened}`;
    const session: LogSession = {
      sessionId,
      port,
      baud,
      connected: true,
      ring: new LineRing(),
      cursor: 0,
      isTimed,
      isClosed: false,
    };
    const usb = await usbPortAt(port);
    session.ended = this.#follow(session, await this.#attach(session, port), usb);
    this.#sessions.set(sessionId, session);
    return factsOf(session);
  }

  /** The lines from `cursor` on, or without one those that have not been read yet. */
  read(sessionId: string, maxLines: number, cursor?: number): Page & SessionFacts {
    const session = this.#find(sessionId);
    const page = session.ring.read(cursor ?? session.cursor, maxLines);
    session.cursor = Math.max(session.cursor, page.cursor);
    return { ...factsOf(session), ...page };
  }

  list(): SessionFacts[] {
    return [...this.#sessions.values()].map(factsOf);
  }

  /** Returns once the port is free. */
  async close(sessionId: string): Promise<SessionFacts> {
    const session = this.#find(sessionId);
    this.#sessions.delete(sessionId);
    session.isClosed = true;
    await session.serial?.close();
    await session.ended;
    return factsOf(session);
  }

  async closeAll(): Promise<void> {
    await Promise.all([...this.#sessions.keys()].map((sessionId) => this.close(sessionId)));
  }

  #find(sessionId: string): LogSession {
    const session = this.#sessions.get(sessionId);
    if (session) return session;
    const open = [...this.#sessions.keys()].join(", ") || "none";
    throw new FleetError("usage", `There is no serial session ${quote(sessionId)}. Open ones: ${open}.`);
  }

  /** Gives the port's release. */
  async #attach(session: LogSession, path: string): Promise<() => void> {
    const release = this.bench.holds.take(path, `the serial session ${session.sessionId}. End it with serial_close`);
    try {
      session.serial = await openSerialPort(path, { baudRate: session.baud });
      Object.assign(session, { port: path, connected: true });
      return release;
    } catch (error) {
      release();
      throw error;
    }
  }

  // The lines after a crash are the ones that matter, so a port that vanishes is taken up again when it returns.
  async #follow(session: LogSession, first: () => void, usb?: UsbPort): Promise<void> {
    for (let release: (() => void) | undefined = first; ; ) {
      if (release) {
        if (session.isClosed) await session.serial?.close();
        await this.#collect(session);
        session.connected = false;
        release();
      }
      if (!session.isClosed) await sleep(this.bench.clock, RETRY_MS);
      if (session.isClosed) return;
      const path = usb ? (await portInSocket(usb))?.path : session.port;
      release = path === undefined ? undefined : await this.#attach(session, path).catch(() => undefined);
    }
  }

  async #collect({ ring, serial, isTimed }: LogSession): Promise<void> {
    const stamp = (): string => (isTimed ? `${new Date().toISOString().slice(11, 23)} > ` : "");
    const keep = (line: string): void => ring.push(stamp() + (this.bench.includeSecrets ? line : maskSecrets(line)));
    const takeText = createLineReader(keep);
    // Other frames are dropped: they are an earlier client's, and hold keys.
    const takeFrame = (bytes: Uint8Array): void => {
      const frame = tryDecode(FromRadioSchema, bytes)?.payloadVariant;
      if (frame?.case !== "logRecord") return;
      const { level, source, message } = frame.value;
      keep(printable(`${LogLevel[level] ?? level} | [${source}] ${message.trim()}`));
    };
    const deframe = createDeframer(takeFrame, takeText, isProtobuf);
    for await (const chunk of serial?.received ?? []) deframe(chunk);
    deframe.flush();
    takeText(Buffer.from("\n"));
  }
}

function factsOf({ sessionId, port, baud, connected, ring }: LogSession): SessionFacts {
  return { sessionId, port, baud, connected, totalLines: ring.total };
}
