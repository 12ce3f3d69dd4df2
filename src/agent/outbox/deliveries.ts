import { tryDecode } from "../../firmware/decode.ts";
import { BROADCAST } from "../../firmware/node-id.ts";
import { PortNum, RoutingError, RoutingSchema } from "../../firmware/protobufs.ts";
import type { Clock } from "../../support/clock.ts";
import type { Heard } from "../history/decode.ts";
import type { History } from "../history/history.ts";
import type { Delivery, Message } from "../history/records.ts";

/** How long an acknowledgement can come after it was given up on. */
const LATE_MS = 600_000;
/** Clients of the bridge send without the outbox's pace, so this bounds what they can leave here. */
const MAX_FOLLOWED = 20_000;

const REASONS: Partial<Record<RoutingError, string>> = {
  [RoutingError.MAX_RETRANSMIT]: "No radio was heard repeating or acknowledging it.",
  [RoutingError.NO_CHANNEL]: "It could not be decrypted: the two radios differ in a channel or a key.",
  [RoutingError.DUTY_CYCLE_LIMIT]: "The radio has used up the hour's airtime that its region allows.",
  [RoutingError.PKI_SEND_FAIL_PUBLIC_KEY]: "The radio does not have the addressee's key yet.",
  [RoutingError.PKI_UNKNOWN_PUBKEY]: "The addressee does not have this radio's key yet. Try again in a minute.",
  [RoutingError.NO_INTERFACE]: "The radio cannot transmit.",
  [RoutingError.TOO_LARGE]: "It is too long for one packet.",
};

/** One sent text, and how far it has got. */
export class Followed {
  readonly sent = Promise.withResolvers<Message>();
  readonly settled = Promise.withResolvers<Message>();
  cancelTimer: (() => void) | undefined;
  /** Called in the place of failing, should the radio lack the addressee's key. */
  onKeyMissing: (() => void) | undefined;

  constructor(
    public message: Message,
    readonly to: number,
    readonly wantAck: boolean,
  ) {}
}

/** Follows sent texts through the radio's acknowledgements, and keeps their state in the history. */
export class Deliveries {
  readonly #followed = new Map<number, Followed>();

  constructor(
    private readonly history: History,
    private readonly clock: Clock,
  ) {}

  find(packetId: number): Followed | undefined {
    return this.#followed.get(packetId);
  }

  follow(message: Message, to: number, wantAck: boolean): Followed {
    const [oldest] = this.#followed.size >= MAX_FOLLOWED ? this.#followed.values() : [];
    const displaced = this.#followed.get(message.packetId) ?? oldest;
    if (displaced) this.#drop(displaced);
    const followed = new Followed(message, to, wantAck);
    this.#followed.set(message.packetId, followed);
    return followed;
  }

  /** The radio has taken it. Its acknowledgement may have been quicker than this news. */
  markSent(followed: Followed, patienceMs: number): void {
    if (followed.message.delivery === "queued") this.#advance(followed, "sent", !followed.wantAck);
    if (followed.message.settled) return;
    followed.cancelTimer?.();
    followed.cancelTimer = this.clock.after(patienceMs, () => {
      if (followed.message.delivery === "relayed") this.#advance(followed, "relayed", true);
      else this.fail(followed, "No acknowledgement came.");
    });
  }

  /** It goes again, under a new id since the radio drops one that it has seen. */
  requeue(followed: Followed, packetId: number): void {
    followed.cancelTimer?.();
    this.#followed.delete(followed.message.packetId);
    this.#followed.set(packetId, followed);
    const progress = { packetId, delivery: "queued", settled: false, error: null } as const;
    followed.message = this.history.updateMessage(followed.message, progress);
  }

  fail(followed: Followed, error: string): void {
    this.#advance(followed, "failed", true, error);
  }

  /** Takes in a packet. If it is the verdict on a text, gives that text and the verdict. */
  hear({ packet, data }: Heard): { followed: Followed; error: RoutingError } | undefined {
    const followed = data?.portnum === PortNum.ROUTING_APP ? this.#followed.get(data.requestId) : undefined;
    const routing = followed && data && tryDecode(RoutingSchema, data.payload)?.variant;
    if (!followed || !routing || followed.message.delivery === "delivered") return undefined;
    const error = routing.case === "errorReason" ? routing.value : RoutingError.NONE;
    const isFromAddressee = packet.from === followed.to;
    if (error !== RoutingError.NONE) {
      if (!isFromAddressee && packet.from !== this.history.nodes.self) return undefined;
      const lacksKey = error === RoutingError.PKI_SEND_FAIL_PUBLIC_KEY && !isFromAddressee;
      if (lacksKey && followed.onKeyMissing && !followed.message.settled) followed.onKeyMissing();
      else this.fail(followed, `${REASONS[error] ?? "It was refused."} (${RoutingError[error] ?? error})`);
    } else if (isFromAddressee) this.#advance(followed, "delivered", true);
    // Nobody answers for a channel, so to be repeated is all that can be known.
    else if (followed.to === BROADCAST) this.#advance(followed, "relayed", true);
    else if (!followed.message.settled) this.#advance(followed, "relayed", false);
    return { followed, error };
  }

  /** Settles what is open as it stands. */
  stop(): void {
    for (const followed of this.#followed.values()) this.#drop(followed);
  }

  #drop(followed: Followed): void {
    const { delivery, settled, packetId } = followed.message;
    if (delivery === "queued") this.fail(followed, "fleet stopped before it was sent.");
    else if (delivery && !settled) this.#advance(followed, delivery, true);
    followed.cancelTimer?.();
    this.#followed.delete(packetId);
  }

  #advance(followed: Followed, delivery: Delivery, settled: boolean, error: string | null = null): void {
    const { history } = this;
    const before = followed.message;
    if (before.delivery === delivery && before.settled === settled) return;
    followed.message = history.updateMessage(before, { packetId: before.packetId, delivery, settled, error });
    followed.sent.resolve(followed.message);
    if (!settled || before.settled) return;
    followed.settled.resolve(followed.message);
    history.counters.add("send_total");
    history.counters.add(delivery === "failed" ? "send_error" : "send_ok");
    if (error) history.logEvent({ topic: "send", event: "send_error", detail: `To ${before.toId}: ${error}` });
    followed.cancelTimer?.();
    followed.cancelTimer = this.clock.after(LATE_MS, () => this.#drop(followed));
  }
}
