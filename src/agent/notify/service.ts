import type { AgentConfig } from "../../manifest/agents-config.ts";
import { offered } from "../history/offered.ts";
import type { Agent, Service } from "../service.ts";
import { Courier, type Parcel } from "./courier.ts";
import type { Target } from "./target.ts";
import { webhookTarget } from "./webhook.ts";

const COMPLAIN_MS = 60_000;

/** Passes packets and alerts on to the SMS gateway and the webhooks. A slow server holds up no other. */
export default async function startNotify(agent: Agent): Promise<Service> {
  const { clock } = agent;
  const history = offered(agent, "history");
  const log = agent.log.child("notify");
  const couriers = new Map<string, Courier>();
  let targets: Target[] = [];

  const courierFor = ({ kind, host }: Target): Courier => {
    const complainedAt = new Map<string, number>();
    return new Courier(clock, (fate, reason) => {
      history.counters.add(`${kind}_${fate}`);
      if (fate === "sent" || clock.now() - (complainedAt.get(fate) ?? -COMPLAIN_MS) < COMPLAIN_MS) return;
      complainedAt.set(fate, clock.now());
      const outcome = fate === "retried" ? "It will be tried again." : "It was given up.";
      log.warn(`${kind === "sms" ? "An SMS" : "A webhook"} was not delivered: ${reason}. ${outcome}`, { host });
    });
  };
  const configure = async ({ sms, webhooks }: Pick<AgentConfig, "sms" | "webhooks">): Promise<void> => {
    const gateway = sms ? [await (await import("./sms.ts")).smsTarget(agent, sms)] : [];
    targets = [...gateway, ...(await Promise.all(webhooks.map((hook) => webhookTarget(agent, hook))))];
    for (const target of targets) if (!couriers.has(target.key)) couriers.set(target.key, courierFor(target));
    for (const [key, courier] of couriers) {
      if (targets.some((target) => target.key === key)) continue;
      courier.stop();
      couriers.delete(key);
    }
  };
  const tell = (make: (target: Target) => Parcel | undefined): void => {
    for (const target of targets) {
      const parcel = make(target);
      if (parcel) couriers.get(target.key)?.add(parcel);
    }
  };

  await configure(agent.config);
  const stops = [
    history.on("heard", (heard) => {
      if (heard.packet.from !== history.nodes.self) tell((target) => target.packet(heard));
    }),
    history.on("event", (event) => tell((target) => target.event?.(event))),
  ];
  return {
    reload: configure,
    stop() {
      for (const stop of stops) stop();
      for (const courier of couriers.values()) courier.stop();
    },
  };
}
