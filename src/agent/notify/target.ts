import type { Heard } from "../history/decode.ts";
import type { LoggedEvent } from "../history/records.ts";
import type { Parcel } from "./courier.ts";

/** A server that is told things. Each member gives the request for one, if the server wants it. */
export interface Target {
  kind: "sms" | "webhook";
  /** Tells it from the others, across reloads. It may hold a key. */
  key: string;
  /** For the log. */
  host: string;
  packet(heard: Heard): Parcel | undefined;
  event?(event: LoggedEvent): Parcel | undefined;
}
