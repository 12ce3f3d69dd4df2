import { PortNum } from "../../firmware/protobufs.ts";
import type { Client } from "./hub.ts";
import { dataOf, type Parcel } from "./parcel.ts";
import { Routes } from "./routes.ts";

/** As many as a radio keeps for a client that has not shaken hands. */
const MAX_WAITING = 32;

/** Those who share the radio, and which frames are for whom. */
export class Clients {
  readonly routes = new Routes<object>();
  /** With the frames that wait for each, until its handshake is over. */
  readonly #clients = new Map<Client, Parcel[] | undefined>();

  add(client: Client): void {
    this.#clients.set(client, []);
  }

  /** Gives whether it was there. */
  remove(client: Client): boolean {
    this.routes.forget(client);
    return this.#clients.delete(client);
  }

  has(client: Client): boolean {
    return this.#clients.has(client);
  }

  list(): Client[] {
    return [...this.#clients.keys()];
  }

  isReady(client: Client): boolean {
    return this.has(client) && !this.#clients.get(client);
  }

  holdFor(client: Client): void {
    if (this.isReady(client)) this.#clients.set(client, []);
  }

  releaseFor(client: Client): void {
    const waiting = this.#clients.get(client);
    if (waiting) this.#clients.set(client, undefined);
    for (const parcel of waiting ?? []) client.deliver(parcel);
  }

  /** An answer goes to the one who asked, and the rest to all. An admin message that nobody here asked for goes nowhere. */
  route(parcel: Parcel): void {
    const { frame } = parcel;
    const answer = this.routes.find(parcel);
    if (answer) this.tell(answer.sender as Client, answer.parcel);
    else if (frame.case !== "packet" || dataOf(frame.value)?.portnum !== PortNum.ADMIN_APP) this.tellAll(parcel);
  }

  tell(client: Client, parcel: Parcel): void {
    const waiting = this.#clients.get(client);
    if (!waiting && this.has(client)) client.deliver(parcel);
    // Statuses and log lines are many, and must not push a text out.
    else if (waiting && parcel.frame.case === "packet" && waiting.push(parcel) > MAX_WAITING) waiting.shift();
  }

  tellAll(parcel: Parcel, except?: object): void {
    for (const client of this.#clients.keys()) if (client !== except) this.tell(client, parcel);
  }
}
