// What happens on the connection screen.

import type { Target } from "../../agent/client/target.ts";
import { parseAddress } from "../../support/address.ts";
import { messageOf } from "../../support/errors.ts";
import { EMPTY, editField, textOf } from "./field.ts";
import { indexIn, moveIn } from "./list.ts";
import type { Change, Choice, Event, Key, Lobby, State } from "./state.ts";

export const COUNTDOWN_SECONDS = 5;

/** An address is listed once, under the first of these that has it. */
const ORDER: readonly Choice["source"][] = ["agent", "declared", "usb", "ble", "mdns", "last"];

export function listChoices({ lobby, settings: { last } }: State): Choice[] {
  const remembered: Choice[] =
    last === undefined ? [] : [{ target: { url: last }, url: last, source: "last", name: "" }];
  return [...lobby.choices, ...remembered]
    .sort((a, b) => ORDER.indexOf(a.source) - ORDER.indexOf(b.source))
    .filter(({ url }, index, all) => all.findIndex((other) => other.url === url) === index);
}

/** Goes to the given target or the only agent, or counts down to the last radio, or looks around. */
export function start(state: State, { target, choices }: Event & { type: "start" }): Change {
  const { last, reconnects } = state.settings;
  const lobby = { ...state.lobby, choices, selected: last };
  const given = target ?? onlyAgent(choices);
  if (given) return connect(lobby, given);
  const known = listChoices({ ...state, lobby }).find(({ url }) => url === last);
  if (!known || !reconnects) return scan(lobby);
  return { lobby: { ...lobby, countdown: { target: known.target, seconds: COUNTDOWN_SECONDS } } };
}

export function takeFound(
  { lobby: before, mesh }: State,
  { sources, choices, problems }: Event & { type: "found" },
): Change {
  const kept = before.choices.filter(({ source }) => !sources.includes(source));
  const lobby = { ...before, choices: [...kept, ...choices], ...(problems && { problems, isScanning: false }) };
  // At boot the agent may come up after the chat.
  const agent = lobby.isUnattended && !lobby.attempt && !lobby.countdown && !mesh && onlyAgent(choices);
  return agent ? connect(lobby, agent) : { lobby };
}

export function countDown({ lobby }: State): Change {
  const { countdown } = lobby;
  if (!countdown) return {};
  if (countdown.seconds <= 1) return connect(lobby, countdown.target);
  return { lobby: { ...lobby, countdown: { ...countdown, seconds: countdown.seconds - 1 } } };
}

/** With nobody at the keyboard, a radio that may yet come is tried again and again. */
export function fail({ lobby }: State, { error, mayPass }: Event & { type: "failed" }): Change {
  if (!lobby.attempt) return {};
  if (!mayPass || !lobby.isUnattended) return leave(lobby, error);
  const countdown = { target: lobby.attempt.target, seconds: COUNTDOWN_SECONDS };
  return { lobby: { ...lobby, attempt: undefined, error, countdown }, effects: [{ type: "disconnect" }] };
}

function scan(lobby: Lobby): Change {
  const idle = { ...lobby, countdown: undefined, attempt: undefined, isScanning: true };
  return { lobby: idle, effects: lobby.isScanning ? [] : [{ type: "scan" }] };
}

/** Ends a connection, or an attempt at one. */
export function leave(lobby: Lobby, error?: string): Change {
  const change = scan({ ...lobby, isUnattended: false, error });
  return { ...change, effects: [{ type: "disconnect" }, ...(change.effects ?? [])] };
}

export function pressInLobby(state: State, key: Key): Change {
  if (state.lobby.attempt) return key.name === "escape" || key.name === "ctrl+d" ? leave(state.lobby) : {};
  const lobby = { ...state.lobby, isUnattended: false };
  if (lobby.countdown) return scan(lobby);
  if (key.name === "ctrl+r") return scan({ ...lobby, error: undefined });
  const choices = listChoices(state);
  const urls = choices.map(({ url }) => url);
  const typed = textOf(lobby.address).trim();
  if (key.name === "enter") {
    try {
      const url = typed === "" ? undefined : parseAddress(completeAddress(typed)).url;
      const target = url === undefined ? choices[indexIn(urls, lobby.selected)]?.target : { url };
      return target ? connect(lobby, target) : { lobby };
    } catch (error) {
      return { lobby: { ...lobby, error: messageOf(error) } };
    }
  }
  const address = key.name === "escape" ? EMPTY : editField(lobby.address, key);
  if (address) return { lobby: { ...lobby, address } };
  const selected = moveIn(urls, lobby.selected, key, 10);
  return { lobby: selected === undefined ? lobby : { ...lobby, selected, address: EMPTY } };
}

/** Supplies the scheme for a port, a Bluetooth address or a host. */
export function completeAddress(typed: string): string {
  if (typed.includes("://")) return typed;
  if (/^(\/|COM\d+$)/i.test(typed)) return `serial://${typed}`;
  return `${/^([\da-f]{2}:){5}[\da-f]{2}$|^Meshtastic_/i.test(typed) ? "ble" : "tcp"}://${typed}`;
}

function onlyAgent(choices: readonly Choice[]): Target | undefined {
  const agents = choices.filter(({ source }) => source === "agent");
  return agents.length === 1 ? agents[0]?.target : undefined;
}

function connect(lobby: Lobby, target: Target): Change {
  const attempting = { ...lobby, countdown: undefined, error: undefined, attempt: { target } };
  return { lobby: attempting, effects: [{ type: "connect", target }] };
}
