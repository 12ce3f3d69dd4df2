import type { MeshPacket } from "../firmware/protobufs.ts";
import type { NodeReport } from "../plan/report.ts";
import type { AgentStatus } from "./status.ts";

/** What happens in an agent. Only `packet` and `sent` can hold private text, and none holds a key. */
export interface EventMap {
  /** From the radio, acknowledgements included and admin messages left out. The node cache already has it. */
  packet: { packet: MeshPacket };
  /** Handed to the radio, with `from` filled in. `by` is `agent` or a client's name. No admin messages. */
  sent: { packet: MeshPacket; by: string };
  /** `down` comes once for each loss, and `retry` for each attempt that fails. */
  link: { state: "up" | "down" | "retry" | "contested"; error?: string };
  /** A handshake has refreshed the cached settings. */
  radio: object;
  /** A check found something else than the one before: drift, other drift, no more drift, or no node. */
  drift: { report: NodeReport; previous?: NodeReport };
  /** A correction has ended. The report's status is `applied` when it was verified. */
  apply: { report: NodeReport; commit: string | null };
  /** Something in the status has changed. */
  status: { status: AgentStatus };
}

export type EventType = keyof EventMap;
/** `at` is in milliseconds since the epoch. */
export type AgentEvent<Type extends EventType = EventType> = {
  [T in Type]: EventMap[T] & { type: T; at: number };
}[Type];

export interface Events {
  /** Listeners run at once, in the order that they came. Returns a function that stops this one. */
  on<Type extends EventType>(type: Type, listener: (event: AgentEvent<Type>) => void): () => void;
  emit<Type extends EventType>(type: Type, details: EventMap[Type]): void;
}

/** A listener that throws is reported to `onError`, and disturbs no other. */
export function createEvents(now: () => number, onError: (error: unknown, type: EventType) => void): Events {
  const listeners = new Map<EventType, Set<(event: never) => void>>();
  return {
    on(type, listener) {
      const some = listeners.get(type) ?? new Set();
      listeners.set(type, some.add(listener));
      return () => void some.delete(listener);
    },
    emit(type, details) {
      const event = { type, at: now(), ...details };
      for (const listener of listeners.get(type) ?? []) {
        try {
          listener(event as never);
        } catch (error) {
          onError(error, type);
        }
      }
    },
  };
}
