import type { Frame } from "../../agent/api/types.ts";
import { EMPTY, textOf } from "./field.ts";
import { press } from "./keys.ts";
import { countDown, fail, start, takeFound } from "./lobby.ts";
import { historyOf, putMessage, putOlder, withRead } from "./log.ts";
import { type Change, type Effect, type Event, type Mesh, notice, type State } from "./state.ts";

/** The state after an event, and what is to be done. It does no I/O and reads no clock. */
export function update(state: State, event: Event): { state: State; effects: Effect[] } {
  const { effects = [], ...changes } = changeOf(state, event);
  return { state: { ...state, ...changes }, effects };
}

function changeOf(state: State, event: Event): Change {
  const { mesh, lobby } = state;
  switch (event.type) {
    case "start":
      return start(state, event);
    case "key":
      return press(state, event.key);
    case "resize":
      return { size: event.size };
    case "tick": {
      const shown = state.notice;
      const left = shown && shown.seconds > 1 ? { ...shown, seconds: shown.seconds - 1 } : undefined;
      return { now: event.now, notice: left, ...countDown(state) };
    }
    case "found":
      return takeFound(state, event);
    case "progress":
      return lobby.attempt ? { lobby: { ...lobby, attempt: { ...lobby.attempt, progress: event.progress } } } : {};
    case "failed":
      return fail(state, event);
    case "loaded":
      return load(state, event);
    case "frame":
      return mesh ? takeFrame(state, mesh, event.frame) : {};
    case "gone":
      return { mesh: mesh && { ...mesh, isAgentGone: true } };
    case "older":
      return { log: putOlder(state.log, event.page) };
    case "unsent": {
      const draft = textOf(state.draft) === "" ? { before: event.text, after: "" } : state.draft;
      return { draft, ...notice(`Not sent. ${event.error}`, true) };
    }
    case "notice":
      return notice(event.text, event.isBad);
  }
}

function load(state: State, { mesh, page, lastMessageId }: Event & { type: "loaded" }): Change {
  if (!page) return { mesh };
  const remembered = state.settings.read[historyOf(mesh)] ?? lastMessageId;
  // A history that ends before it has been started anew.
  const readUpTo = remembered > lastMessageId ? 0 : remembered;
  return {
    mesh,
    log: { messages: page.items, older: page.next === null ? "none" : "some", readUpTo },
    lobby: { ...state.lobby, attempt: undefined, address: EMPTY },
    // An agent's radio is not remembered: a chat that came up first would take it from the agent.
    settings: { ...withRead(state.settings, mesh, readUpTo), last: mesh.isOwn ? mesh.fleet.link.url : undefined },
  };
}

function takeFrame({ log }: State, mesh: Mesh, frame: Frame): Change {
  switch (frame.type) {
    case "message": {
      const { message } = frame;
      const recent = [message, ...mesh.recent.filter(({ conversation }) => conversation !== message.conversation)];
      return { log: putMessage(log, message), mesh: { ...mesh, recent: recent.slice(0, 500) } };
    }
    case "delivery":
      return { log: putMessage(log, frame.message) };
    case "nodes": {
      const replaced = new Set([...frame.removed, ...frame.nodes.map(({ id }) => id)]);
      return { mesh: { ...mesh, nodes: [...mesh.nodes.filter(({ id }) => !replaced.has(id)), ...frame.nodes] } };
    }
    case "fleet":
      return { mesh: { ...mesh, fleet: frame.fleet } };
    default:
      return {};
  }
}
