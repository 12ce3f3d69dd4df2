import { once } from "node:events";
import type { AddressInfo, Server } from "node:net";
import { FleetError, messageOf, systemCodeOf } from "../../support/errors.ts";

export const LOOPBACK = "127.0.0.1";

/** Gives the port that the server got. Port 0 takes a free one. */
export async function listenOnLoopback(server: Server, port: number): Promise<number> {
  try {
    await once(server.listen(port, LOOPBACK), "listening");
  } catch (error) {
    const cause = systemCodeOf(error) === "EADDRINUSE" ? "it is in use" : messageOf(error);
    throw new FleetError("usage", `Cannot listen on port ${port}: ${cause}. Choose another with --port.`);
  }
  return (server.address() as AddressInfo).port;
}
