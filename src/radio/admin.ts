import { create, toBinary } from "@bufbuild/protobuf";
import { tryDecode } from "../firmware/decode.ts";
import { AdminMessageSchema, type AdminRequest, PortNum, RoutingError, RoutingSchema } from "../firmware/protobufs.ts";
import { FleetError } from "../support/errors.ts";
import { type Frame, newPacketId, type Outgoing, type Session } from "./session.ts";
import { describeRequest } from "./trace.ts";

/** A getter's data, or the routing code that answers everything else. */
export type Reply =
  { data: AdminRequest; passkey: Uint8Array; error?: undefined } | { data?: undefined; error: RoutingError };

export interface Patience {
  attempts: number;
  timeoutMs: number;
}

/** Saving to flash takes a board up to a few seconds. */
const USUAL: Patience = { attempts: 3, timeoutMs: 5000 };

/** Admin requests to the radio at the end of the link. They go one at a time: of a burst, the radio keeps the last four. */
export class Admin {
  /** From the last answer that had one. A restart replaces it. */
  passkey: Uint8Array | undefined;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(
    readonly session: Session,
    readonly nodeNumber: number,
  ) {}

  /** Sends a request until it is answered. Gives nothing when it never is. */
  ask(request: AdminRequest, patience: Patience = USUAL): Promise<Reply | undefined> {
    const reply = this.#turn.then(() => this.#ask(request, patience));
    this.#turn = reply.catch(() => undefined);
    return reply;
  }

  /** Sends a request and insists on an answer that is not an error. Gives a getter's data. */
  async request(request: AdminRequest, attempts = USUAL.attempts): Promise<AdminRequest | undefined> {
    const reply = await this.ask(request, { ...USUAL, attempts });
    const name = describeRequest(request);
    if (!reply) throw new FleetError("timeout", `The radio did not answer ${name}.`);
    if (reply.error)
      throw new FleetError("refused", `The radio refused ${name}: ${RoutingError[reply.error] ?? reply.error}.`);
    return reply.data;
  }

  /** Sends a request that must not ask for an answer. */
  tell(request: AdminRequest): Promise<void> {
    this.session.options.trace?.("admin", `→ ${describeRequest(request)}, no answer wanted`);
    return this.session.send(this.#packet(request, newPacketId(), false));
  }

  async #ask(request: AdminRequest, { attempts, timeoutMs }: Patience): Promise<Reply | undefined> {
    const { trace } = this.session.options;
    // Each try has a new id, and a late answer to an earlier one is as good.
    const ids = new Set<number>();
    for (let attempt = 1; attempt <= attempts; attempt++) {
      const id = newPacketId();
      ids.add(id);
      trace?.("admin", `→ ${describeRequest(request)}, id ${id}, try ${attempt}`);
      const pick = (frame: Frame): Reply | undefined => replyIn(frame, this.nodeNumber, ids);
      const reply = await this.session.exchange(this.#packet(request, id, true), pick, timeoutMs);
      trace?.(
        "admin",
        `← ${!reply ? "nothing" : reply.data ? describeRequest(reply.data) : RoutingError[reply.error]}`,
      );
      if (reply?.data && reply.passkey.length > 0) this.passkey = reply.passkey;
      if (reply) return reply;
    }
    return undefined;
  }

  // Never with want_ack: its answer is a success even for a refused write.
  #packet(request: AdminRequest, id: number, wantResponse: boolean): Outgoing {
    const payload = toBinary(AdminMessageSchema, create(AdminMessageSchema, { payloadVariant: request }));
    const value = { portnum: PortNum.ADMIN_APP, payload, wantResponse };
    return { case: "packet", value: { to: this.nodeNumber, id, payloadVariant: { case: "decoded", value } } };
  }
}

function replyIn(frame: Frame, from: number, ids: ReadonlySet<number>): Reply | undefined {
  if (frame.case !== "packet" || frame.value.payloadVariant.case !== "decoded") return undefined;
  const { portnum, payload, requestId } = frame.value.payloadVariant.value;
  if (!ids.has(requestId) || (frame.value.from !== from && frame.value.from !== 0)) return undefined;
  if (portnum === PortNum.ADMIN_APP) {
    const message = tryDecode(AdminMessageSchema, payload);
    return message && { data: message.payloadVariant, passkey: message.sessionPasskey };
  }
  const routing = portnum === PortNum.ROUTING_APP ? tryDecode(RoutingSchema, payload)?.variant : undefined;
  return routing && { error: routing.case === "errorReason" ? routing.value : RoutingError.NONE };
}
