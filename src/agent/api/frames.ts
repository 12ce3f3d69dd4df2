import { formatNodeId } from "../../firmware/node-id.ts";
import { offered } from "../history/offered.ts";
import type { Agent } from "../service.ts";
import { repeat } from "../time.ts";
import { API_VERSION, Refusal } from "./answers.ts";
import { fleetViewOf } from "./fleet-view.ts";
import type { Frame } from "./types.ts";

/** A client of `/api/events`. */
export interface Sink {
  /** The bytes that it has been sent and has not taken. */
  backlog(): number;
  send(json: string): void;
  close(): void;
}

export const MAX_LISTENERS = 64;
export const MAX_BACKLOG_BYTES = 2 * 2 ** 20;
const BEAT_MS = 15_000;
/** The status changes in bursts, as a check goes through the nodes. */
const GATHER_MS = 100;
const NODES_PER_FRAME = 250;

/** Tells every listener what happens. One that falls behind is closed, and catches up from the history. */
export class Frames {
  readonly #sinks = new Set<Sink>();
  readonly #stops: (() => void)[];
  #cancelFleet: (() => void) | undefined;

  constructor(private readonly agent: Agent) {
    const history = offered(agent, "history");
    this.#stops = [
      history.on("message", (message) => this.#tell(() => ({ type: "message", message }))),
      history.on("delivery", (message) => this.#tell(() => ({ type: "delivery", message }))),
      history.on("event", (event) => {
        this.#tell(() => ({ type: "event", event }));
        this.#tellFleetSoon();
      }),
      history.on("nodes", (changed) => {
        for (let start = 0; start < changed.length; start += NODES_PER_FRAME) {
          const some = changed.slice(start, start + NODES_PER_FRAME);
          this.#tell(() => ({
            type: "nodes",
            nodes: some.flatMap((node) => history.node(node) ?? []),
            removed: some.filter((node) => !history.nodes.record(node)).map(formatNodeId),
          }));
        }
      }),
      agent.events.on("status", () => this.#tellFleetSoon()),
      agent.events.on("radio", () => this.#tell(() => ({ type: "radio" }))),
      repeat(agent.clock, BEAT_MS, () => this.#tell(() => ({ type: "beat", time: history.now() }))),
    ];
  }

  get size(): number {
    return this.#sinks.size;
  }

  insistOnRoom(): void {
    if (this.size >= MAX_LISTENERS) throw new Refusal(503, `The agent already has ${MAX_LISTENERS} listeners.`);
  }

  /** Greets a listener. Returns a function that forgets it. */
  add(sink: Sink): () => void {
    const history = offered(this.agent, "history");
    const state = { time: history.now(), lastMessageId: history.messages.span().last, fleet: fleetViewOf(this.agent) };
    sink.send(JSON.stringify({ type: "hello", version: API_VERSION, ...state } satisfies Frame));
    this.#sinks.add(sink);
    return () => void this.#sinks.delete(sink);
  }

  stop(): void {
    for (const stop of this.#stops) stop();
    this.#cancelFleet?.();
    for (const sink of this.#sinks) sink.close();
    this.#sinks.clear();
  }

  #tellFleetSoon(): void {
    if (this.size === 0) return;
    this.#cancelFleet ??= this.agent.clock.after(GATHER_MS, () => {
      this.#cancelFleet = undefined;
      this.#tell(() => ({ type: "fleet", fleet: fleetViewOf(this.agent) }));
    });
  }

  #tell(make: () => Frame): void {
    if (this.size === 0) return;
    const json = JSON.stringify(make());
    for (const sink of this.#sinks) {
      if (sink.backlog() <= MAX_BACKLOG_BYTES) sink.send(json);
      else if (this.#sinks.delete(sink)) sink.close();
    }
  }
}

/** The frames as server-sent events, for a client that asks for no WebSocket. */
export function streamFrames(frames: Frames): Response {
  frames.insistOnRoom();
  let forget: (() => void) | undefined;
  const body = new ReadableStream<Uint8Array>(
    {
      start(controller) {
        forget = frames.add({
          backlog: () => -(controller.desiredSize ?? 0),
          send: (json) => controller.enqueue(Buffer.from(`data: ${json}\n\n`)),
          close: () => controller.close(),
        });
      },
      cancel: () => forget?.(),
    },
    new ByteLengthQueuingStrategy({ highWaterMark: 0 }),
  );
  return new Response(body, { headers: { "content-type": "text/event-stream" } });
}
