import { retransmissionMs } from "../firmware/airtime.ts";
import type { Sightings } from "./packets.ts";
import type { Router } from "./router.ts";

/** A packet that is sent again until something shows that it got through. */
export interface Retry {
  sightings: Sightings;
  bytes: number;
  /** Transmissions still to come. */
  left: number;
  /** The last one is flooded, in case the relay that it names is gone. */
  resend(isLast: boolean): void;
  giveUp?(): void;
}

interface Pending {
  retry: Retry;
  dueAt: number;
  wasResent: boolean;
  cancel: () => void;
}

/** A radio's retransmissions. */
export class Retries {
  readonly #pending: Pending[] = [];

  constructor(private readonly router: Router) {}

  start(retry: Retry): void {
    this.end(retry.sightings);
    const pending: Pending = { retry, dueAt: 0, wasResent: false, cancel: () => undefined };
    this.#pending.push(pending);
    this.#schedule(pending);
  }

  /** Gives whether the packet was waiting to be sent again. */
  end(sightings: Sightings): boolean {
    if (this.#pending.length === 0) return false;
    const index = this.#pending.findIndex(({ retry }) => retry.sightings === sightings);
    const [pending] = index < 0 ? [] : this.#pending.splice(index, 1);
    pending?.cancel();
    if (pending?.wasResent) this.router.transmitter.withdraw(sightings);
    return pending !== undefined;
  }

  /** No acknowledgement can arrive while another packet is on the air, so that time is not counted. */
  extend(ms: number): void {
    for (const pending of this.#pending) pending.dueAt += ms;
  }

  stop(): void {
    for (const { cancel } of this.#pending.splice(0)) cancel();
  }

  #schedule(pending: Pending): void {
    const { radio, channelUse } = this.router;
    const ms = retransmissionMs(radio.tuner.tuning.modem, pending.retry.bytes, channelUse.percent());
    pending.dueAt = radio.clock.now() + ms;
    this.#sleep(pending, ms);
  }

  #sleep(pending: Pending, ms: number): void {
    const { clock, station } = this.router.radio;
    pending.cancel = station.air.after(ms, () => {
      const { retry, dueAt } = pending;
      if (dueAt - clock.now() >= 1) this.#sleep(pending, dueAt - clock.now());
      else if (retry.left === 0) {
        this.end(retry.sightings);
        retry.giveUp?.();
      } else {
        pending.wasResent = true;
        this.#schedule(pending);
        retry.resend(--retry.left === 0);
      }
    });
  }
}
