import { RELIABLE_TRANSMISSIONS } from "../../firmware/airtime.ts";
import { type MeshPacket, RoutingError } from "../../firmware/protobufs.ts";
import { newPacketId } from "../../radio/session.ts";
import { FleetError, hasCode, messageOf } from "../../support/errors.ts";
import { decodePacket, type Heard } from "../history/decode.ts";
import type { History } from "../history/history.ts";
import { rowOf } from "../history/message-row.ts";
import type { Agent } from "../service.ts";
import { dateOf } from "../time.ts";
import { AirUse, timingOf } from "./air-use.ts";
import { composePackets } from "./compose.ts";
import { findContact, giveContact, hasKeyOf } from "./contact.ts";
import { Deliveries, type Followed } from "./deliveries.ts";
import type { Outbox, OutgoingText, Sending } from "./outbox.ts";

interface Part {
  packet: MeshPacket;
  followed: Followed;
  isAutomatic: boolean;
  dueAt: number;
  /** The radio has refused it for want of the addressee's key. */
  lackedKey?: boolean;
}

/** A reboot is over long before this. */
const AWAY_MS = 120_000;
/** An automatic text that has been held back for so long is no longer wanted. */
const STALE_MS = 600_000;
const LOOK_AGAIN_MS = 1000;
const AWAY = "The radio is not connected.";

/** Paces texts to the radio: people's first, then automatic ones as the air allows. */
export class TextQueue implements Outbox {
  readonly air: AirUse;
  readonly #deliveries: Deliveries;
  #parts: Part[] = [];
  #freeAt = 0;
  #state: "idle" | "sending" | "stopped" = "idle";
  #cancelTimer: (() => void) | undefined;

  constructor(
    private readonly agent: Agent,
    private readonly history: History,
  ) {
    this.air = new AirUse(agent.clock);
    this.#deliveries = new Deliveries(history, agent.clock);
  }

  get waiting(): number {
    return this.#parts.length;
  }

  get holding(): Outbox["holding"] {
    return this.#holding(this.#parts.find(({ isAutomatic }) => isAutomatic));
  }

  send(outgoing: OutgoingText): Sending {
    const { hub, clock, config } = this.agent;
    if (!hub.live || this.#isAway() || this.#state === "stopped") {
      throw new FleetError("unreachable", `${AWAY} ${hub.link.lastError ?? ""}`.trim());
    }
    const { automatic: isAutomatic = false, delayMs = 0, origin } = outgoing;
    const packets = composePackets(outgoing, hub.live, config.outbox.maxBytes);
    const room = isAutomatic ? Math.ceil(config.outbox.maxQueue / 2) : config.outbox.maxQueue;
    if (this.#parts.length + packets.length > room) {
      throw new FleetError("refused", `The outbox is full, with ${this.#parts.length} waiting. Try again later.`);
    }
    const all = packets.flatMap((packet) => {
      const followed = this.#record(packet, origin, { isOwn: true });
      if (followed) this.#parts.push({ packet, followed, isAutomatic, dueAt: clock.now() + delayMs });
      return followed ?? [];
    });
    this.#lookIn(0);
    const after = (stage: "sent" | "settled"): Sending["sent"] =>
      Promise.all(all.map((followed) => followed[stage].promise)).then(() => all.map(({ message }) => message));
    return { parts: all.map(({ message }) => message), sent: after("sent"), settled: after("settled") };
  }

  /** Another client's packet has gone to the radio. A text is recorded and followed like our own, and takes its turn. */
  noteSent(packet: MeshPacket, origin: string): void {
    const known = this.#deliveries.find(packet.id);
    if (known && this.#parts.some(({ followed }) => followed === known)) return;
    const followed = this.#record(packet, origin);
    if (followed) this.#markSent(followed);
  }

  hear(heard: Heard): void {
    const { live } = this.agent.hub;
    if (heard.gauges && heard.packet.from === live?.build.nodeNumber) this.air.report(heard.gauges);
    const verdict = this.#deliveries.hear(heard);
    if (live && verdict?.error === RoutingError.MAX_RETRANSMIT) {
      this.air.spend((RELIABLE_TRANSMISSIONS - 1) * timingOf(live, verdict.followed.message).airMs);
    }
  }

  stop(): void {
    this.#state = "stopped";
    this.#cancelTimer?.();
    this.#parts = [];
    this.#deliveries.stop();
  }

  #record(packet: MeshPacket, origin: string, { isOwn = false } = {}): Followed | undefined {
    const { hub } = this.agent;
    const row = rowOf(decodePacket(packet, this.history.now()), hub.live);
    if (!row) return undefined;
    // The radio decides this: it uses a node's own key whenever it has that.
    const hasKey = hasKeyOf(this.agent, packet.to) || (isOwn && findContact(this.agent, packet.to) !== undefined);
    const pki = hasKey && !hub.live?.settings.owner.isLicensed;
    const message = this.history.addMessage({ ...row, pki, origin, delivery: "queued", settled: false });
    return this.#deliveries.follow(message, packet.to, packet.wantAck);
  }

  #markSent(followed: Followed): void {
    const { hub, clock, config } = this.agent;
    if (!hub.live) return;
    const { airMs, patienceMs } = timingOf(hub.live, followed.message);
    // On a slow preset a text outlasts the gap, and the radio's own queue would overflow.
    this.#freeAt = clock.now() + Math.max(config.outbox.gapMs, airMs);
    this.air.spend(airMs);
    this.#deliveries.markSent(followed, patienceMs);
  }

  #isAway(): boolean {
    const { hub, clock } = this.agent;
    return !hub.link.connected && dateOf(clock) - hub.link.since >= AWAY_MS;
  }

  #holding(part: Part | undefined): Outbox["holding"] {
    const { hub, config } = this.agent;
    if (!hub.live) return null;
    return this.air.holding(
      hub.live,
      config.outbox.busyPercent,
      part && timingOf(hub.live, part.followed.message).airMs,
    );
  }

  #lookIn(ms: number): void {
    this.#cancelTimer?.();
    if (this.#state === "idle" && this.#parts.length > 0)
      this.#cancelTimer = this.agent.clock.after(ms, () => this.#look());
  }

  #look(): void {
    const now = this.agent.clock.now();
    for (const part of this.#parts) {
      if (this.#isAway()) this.#fail(part, AWAY);
      else if (part.isAutomatic && now - part.dueAt >= STALE_MS) this.#fail(part, "The air was never free for it.");
    }
    const next = now >= this.#freeAt && this.agent.hub.link.connected ? this.#choose(now) : undefined;
    if (next) {
      void this.#transmit(next);
      return;
    }
    const times = [this.#freeAt, ...this.#parts.map(({ dueAt }) => dueAt)].filter((time) => time > now);
    this.#lookIn(Math.min(now + LOOK_AGAIN_MS, ...times) - now);
  }

  #choose(now: number): Part | undefined {
    const firstDue = (isAutomatic: boolean): Part | undefined => {
      const own = this.#parts.filter((part) => part.isAutomatic === isAutomatic);
      const heads = [...Map.groupBy(own, ({ followed }) => followed.message.conversation).values()].map(
        ([head]) => head,
      );
      return own.find((part) => part.dueAt <= now && heads.includes(part));
    };
    const automatic = firstDue(true);
    return firstDue(false) ?? (this.#holding(automatic) ? undefined : automatic);
  }

  async #transmit(part: Part): Promise<void> {
    const { hub, clock, config } = this.agent;
    const { $typeName, from, ...packet } = part.packet;
    this.#state = "sending";
    part.followed.onKeyMissing = undefined;
    if (findContact(this.agent, packet.to)) {
      if (part.lackedKey || !hasKeyOf(this.agent, packet.to)) await giveContact(this.agent, packet.to);
      else part.followed.onKeyMissing = () => this.#sendAgain(part);
      if (this.#state !== "sending") return;
    }
    const failure = await hub.send(packet).then(
      () => undefined,
      (error: unknown) => ({ error }),
    );
    if (this.#state !== "sending") return;
    this.#state = "idle";
    this.#freeAt = clock.now() + config.outbox.gapMs;
    if (!failure) {
      this.#parts = this.#parts.filter((other) => other !== part);
      // The refusal can come first, and then it is queued again.
      if (part.followed.message.packetId === packet.id) this.#markSent(part.followed);
      // After a lost link it goes again under its id, so if the radio did get it, the mesh drops the copy.
    } else if (!hasCode(failure.error, "link-lost")) this.#fail(part, messageOf(failure.error));
    this.#lookIn(0);
  }

  #sendAgain(part: Part): void {
    const packet = { ...part.packet, id: newPacketId() };
    this.#parts = [{ ...part, packet, lackedKey: true }, ...this.#parts.filter((other) => other !== part)];
    this.#deliveries.requeue(part.followed, packet.id);
    this.#lookIn(0);
  }

  #fail(part: Part, error: string): void {
    this.#parts = this.#parts.filter((other) => other !== part);
    this.#deliveries.fail(part.followed, error);
  }
}
