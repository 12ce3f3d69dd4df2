import { createHash, createHmac, timingSafeEqual } from "node:crypto";
import { DAY } from "../../firmware/roles.ts";
import { Refusal } from "./answers.ts";

export const SESSION_SECONDS = 30 * DAY;
/** Wrong tokens from one address, in one minute. */
export const MAX_GUESSES = 10;
const MAX_GUESSERS = 10_000;

const digest = (text: string): Buffer => createHash("sha256").update(text).digest();
const isSame = (a: string, b: string): boolean => timingSafeEqual(digest(a), digest(b));

/** Knows the token. Its tickets are signed with that, so they outlive the agent and end when the token changes. */
export class Keeper {
  readonly #guesses = new Map<string, number>();
  #minute = 0;

  constructor(
    readonly token: string,
    private readonly now: () => number,
  ) {}

  /** Throws a 401 for a wrong token, and a 429 for any token once an address has guessed too often. */
  insistOnToken(offered: string, address: string): void {
    const minute = Math.floor(this.now() / 60);
    if (minute !== this.#minute) this.#guesses.clear();
    this.#minute = minute;
    const guesses = this.#guesses.get(address) ?? 0;
    if (guesses >= MAX_GUESSES || this.#guesses.size >= MAX_GUESSERS) {
      throw new Refusal(429, "Too many wrong tokens. Wait a minute.");
    }
    if (isSame(offered.trim(), this.token)) return;
    this.#guesses.set(address, guesses + 1);
    throw new Refusal(401, "That is not the token.");
  }

  newTicket(): string {
    return this.#ticketUntil(this.now() + SESSION_SECONDS);
  }

  acceptsTicket(ticket = ""): boolean {
    const until = Number(ticket.split(".")[1]);
    return until > this.now() && isSame(ticket, this.#ticketUntil(until));
  }

  #ticketUntil(until: number): string {
    return `1.${until}.${createHmac("sha256", this.token).update(`fleet session ${until}`).digest("base64url")}`;
  }
}
