import { messageOf } from "../support/errors.ts";
import type { Agent, Service, ServiceEntry } from "./service.ts";

/** The services of one agent, of which those run that its configuration wants. */
export class ServiceSet {
  readonly #running = new Map<ServiceEntry, Service>();

  constructor(
    private readonly agent: Agent,
    private readonly entries: readonly ServiceEntry[],
  ) {}

  /** Rejects as soon as one cannot start. */
  async start(): Promise<void> {
    for (const entry of this.entries) await this.#align(entry);
  }

  /** One that fails is logged, and tried again at the next reload. */
  async reload(): Promise<void> {
    for (const entry of this.entries) await this.#align(entry).catch((error) => this.#complain(entry, error));
  }

  async stop(): Promise<void> {
    for (const entry of this.entries.toReversed())
      await this.#stop(entry).catch((error) => this.#complain(entry, error));
  }

  async #align(entry: ServiceEntry): Promise<void> {
    const { agent } = this;
    const service = this.#running.get(entry);
    if (entry.isWanted?.(agent.config) === false) await this.#stop(entry);
    else if (service) await service.reload?.(agent.config);
    else this.#running.set(entry, await (await entry.load()).default(agent));
  }

  async #stop(entry: ServiceEntry): Promise<void> {
    const service = this.#running.get(entry);
    this.#running.delete(entry);
    await service?.stop();
  }

  #complain({ name }: ServiceEntry, error: unknown): void {
    this.agent.log.child(name).error(messageOf(error));
  }
}
