import type { FleetView, Frame } from "../agent/api/types.ts";
import { follow } from "../agent/client/follow.ts";
import { type Opened, type OpenOptions, openTarget } from "../agent/client/open.ts";
import type { Place, Target } from "../agent/client/target.ts";
import { systemClock } from "../support/clock.ts";
import { FleetError, hasCode, messageOf } from "../support/errors.ts";
import type { Effect, Event } from "./model/state.ts";
import { watchFirstDial } from "./progress.ts";
import { readMesh } from "./read-mesh.ts";
import { cleanData, cleanLine, type Spell } from "./text/clean.ts";

export interface ConnectionOptions {
  place: Place;
  open: OpenOptions;
  spell?: Spell;
  /** Gets every frame as it came. */
  record?(frame: Frame): void;
  tell(event: Event): void;
}

/** One connection of the chat. It turns an agent's frames into events, and effects into requests. */
export class Connection {
  readonly #ending = new AbortController();
  readonly #opening: Promise<Opened | undefined>;
  #stop: (() => void) | undefined;
  /** Frames wait for a reading that is under way, so that none is overwritten by older data. */
  #turn: Promise<unknown> = Promise.resolve();
  #lastMessageId = 0;
  #hasEntered = false;

  /** `after` is the end of the connection before, which may have held the same radio. */
  constructor(
    target: Target,
    after: Promise<void> | undefined,
    private readonly options: ConnectionOptions,
  ) {
    this.#opening = Promise.resolve(after)
      .then(() => this.#open(target))
      .catch((error: unknown) => void this.#fail(error));
  }

  async close(): Promise<void> {
    this.#ending.abort();
    const opened = await this.#opening;
    this.#stop?.();
    await opened?.client.close();
  }

  async perform(effect: Effect): Promise<void> {
    const opened = await this.#opening;
    if (!opened) return;
    const { client, redial } = opened;
    try {
      if (effect.type === "send") await client.post("/api/send", effect.request);
      if (effect.type === "older")
        this.#tell({
          type: "older",
          page: this.#clean(await client.get("/api/messages/page", { before: effect.before })),
        });
      if (effect.type === "recheck") await client.post("/api/fleet/recheck", { nodes: [effect.name], wait: true });
      if (effect.type === "refresh") await redial().then(() => this.#inTurn(() => this.#load(opened, false)));
      if (effect.type === "recheck" || effect.type === "refresh")
        this.#say(effect.type === "refresh" ? "Refreshed." : `Checked ${effect.name}.`, false);
    } catch (error) {
      if (effect.type === "older") this.#tell({ type: "older" });
      if (effect.type === "send") this.#tell({ type: "unsent", text: effect.typed, error: messageOf(error) });
      else this.#say(messageOf(error));
    }
  }

  async #open(target: Target): Promise<Opened> {
    const { signal } = this.#ending;
    const opened = await openTarget(target, this.options.place, {
      ...this.options.open,
      onWarning: (message) => this.#say(message),
      wrapDial: (dial, address) =>
        watchFirstDial(dial, address, {
          clock: systemClock,
          signal,
          report: (progress) => this.#tell({ type: "progress", progress }),
        }),
    });
    const inTurn = (work: () => unknown): void =>
      void this.#inTurn(work).catch((error) => (this.#hasEntered ? this.#say(messageOf(error)) : this.#fail(error)));
    this.#stop = await follow(opened.client, {
      onFrame: (frame) => {
        this.#record(frame);
        inTurn(() => this.#take(opened, frame));
      },
      onGone: () => inTurn(() => this.#tell({ type: "gone" })),
    });
    return opened;
  }

  async #take(opened: Opened, frame: Frame): Promise<void> {
    if (frame.type === "hello") this.#lastMessageId = frame.lastMessageId;
    if (!this.#hasEntered) {
      if (frame.type === "hello" || frame.type === "fleet") await this.#enter(opened, frame.fleet.link);
    } else if (frame.type === "hello" || frame.type === "radio") await this.#load(opened, frame.type === "hello");
    else this.#tell({ type: "frame", frame: this.#clean(frame) });
  }

  /** An agent's history is worth showing even while its radio is away. */
  async #enter(opened: Opened, { connected, lastError }: FleetView["link"]): Promise<void> {
    if (opened.isOwn && !connected) {
      if (lastError) throw new FleetError("unreachable", lastError);
      return;
    }
    await this.#load(opened, true);
    this.#hasEntered = true;
    if (!opened.isOwn && this.options.open.runsBots) this.#say("--bot does nothing here: the agent has the radio.");
  }

  async #load(opened: Opened, withMessages: boolean): Promise<void> {
    const page = withMessages ? await opened.client.get("/api/messages/page") : undefined;
    this.#tell(this.#clean({ type: "loaded", mesh: await readMesh(opened), page, lastMessageId: this.#lastMessageId }));
  }

  #record(frame: Frame): void {
    try {
      this.options.record?.(frame);
    } catch (error) {
      this.#say(messageOf(error));
    }
  }

  #fail(error: unknown): void {
    const mayPass = hasCode(error, "unreachable", "timeout", "link-lost", "locked");
    this.#tell({ type: "failed", error: cleanLine(messageOf(error)), mayPass });
  }

  #inTurn(work: () => unknown): Promise<unknown> {
    const done = this.#turn.then(work);
    this.#turn = done.catch(() => undefined);
    return done;
  }

  #clean<const T>(data: T): T {
    return cleanData(data, this.options.spell);
  }

  #say(text: string, isBad = true): void {
    this.#tell({ type: "notice", text, isBad });
  }

  #tell(event: Event): void {
    if (!this.#ending.signal.aborted) this.options.tell(event);
  }
}
