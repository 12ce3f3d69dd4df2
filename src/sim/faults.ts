import type { AdminRequest } from "../firmware/protobufs.ts";
import { FleetError } from "../support/errors.ts";
import { didYouMean, quote } from "../support/text.ts";

/** What can go wrong with one admin message. */
export const FAULTS = {
  "drop-request": "the message is lost",
  "drop-reply": "the message is carried out and its answer is lost",
  "ignore-write": "a write is acknowledged and not carried out",
  refuse: "the message is answered with BAD_REQUEST",
  "drop-link": "the message is carried out and the link closes",
  "power-cut": "the radio loses power before it handles the message",
  hang: "the radio answers nothing from here on",
} as const;

export type Fault = keyof typeof FAULTS;

/** Chooses the fault for the radio's `ordinal`-th admin message, counted from 1. */
export type FaultPlan = (request: AdminRequest, ordinal: number) => Fault | undefined;

/** Reads `KIND@N` (the Nth admin message) and `KIND` (every one). */
export function parseFaults(specs: readonly string[]): FaultPlan {
  const faults = specs.map((spec) => {
    const [, kind = "", at] = /^([^@]*)(?:@([1-9]\d*))?$/.exec(spec) ?? [];
    if (Object.hasOwn(FAULTS, kind)) return { kind: kind as Fault, at: at === undefined ? undefined : Number(at) };
    const kinds = Object.keys(FAULTS);
    const advice = `${didYouMean(kind, kinds)} Use KIND or KIND@N, where KIND is one of ${kinds.join(", ")}.`;
    throw new FleetError("usage", `${quote(spec)} is not a fault.${advice}`);
  });
  return (_, ordinal) => faults.find(({ at }) => at === undefined || at === ordinal)?.kind;
}
