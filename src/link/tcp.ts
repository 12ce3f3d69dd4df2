import { connect, type Socket } from "node:net";
import { type Clock, systemClock } from "../support/clock.ts";
import { FleetError, systemCodeOf } from "../support/errors.ts";
import { createDeframer, frame } from "./framing.ts";
import { Inbox } from "./inbox.ts";
import type { Link } from "./link.ts";

const CONNECT_TIMEOUT_MS = 5000;

const CAUSES: Record<string, string> = {
  ECONNREFUSED: "the connection was refused. Check the port, and that the radio is on and has WiFi or Ethernet enabled",
  ECONNRESET: "it closed the connection. Check the port and the scheme, or wait until the radio has started",
  EAI_AGAIN: "its name cannot be looked up now. Check this computer's connection, or use the IP address",
  ENOTFOUND: "there is no host of that name. Check the spelling, or use the IP address",
  EHOSTUNREACH: "there is no route to it. Check that the radio is on and on this network",
  ENETUNREACH: "the network is unreachable. Check this computer's connection",
  ETIMEDOUT: "it does not answer. Check that the radio is on and on this network",
};

/** A network failure as an error that says what to check. */
export function unreachable(place: string, error: unknown): FleetError {
  const code = systemCodeOf(error) ?? "unknown error";
  return new FleetError("unreachable", `Cannot reach ${place}: ${CAUSES[code] ?? code}.`);
}

/** Connects to a radio's TCP API. The radio drops whichever client it had. */
export function openTcp(host: string, port: number, clock: Clock = systemClock): Promise<Link> {
  const place = `${host.includes(":") ? `[${host}]` : host}:${port}`;
  const socket = connect({ host, port, noDelay: true });
  const link = linkOverSocket(socket, place);

  return new Promise((resolve, reject) => {
    const fail = (error: Error): void => {
      cancelTimeout();
      socket.destroy();
      reject(unreachable(place, error));
    };
    const cancelTimeout = clock.after(CONNECT_TIMEOUT_MS, () =>
      fail(Object.assign(new Error(), { code: "ETIMEDOUT" })),
    );
    socket.on("error", fail);
    socket.once("connect", () => {
      cancelTimeout();
      resolve(link);
    });
  });
}

/** Framed messages over a socket. `place` names its other end in errors. */
export function linkOverSocket(socket: Socket, place: string): Link {
  const inbox = new Inbox();
  const link: Link = {
    received: inbox,
    send: (message) =>
      new Promise((resolve, reject) => {
        const lost = (): void => reject(new FleetError("link-lost", `The connection to ${place} is closed.`));
        if (inbox.ended) lost();
        else socket.write(frame(message), (error) => (error ? lost() : resolve()));
      }),
    async close() {
      inbox.end();
      socket.destroy();
    },
  };
  socket.on(
    "data",
    createDeframer((message) => inbox.push(message)),
  );
  socket.on("end", link.close);
  socket.on("close", link.close);
  if (socket.destroyed) inbox.end();
  return link;
}
