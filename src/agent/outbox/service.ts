import { gaugesOf } from "../history/decode.ts";
import { offered } from "../history/offered.ts";
import type { Agent, Service } from "../service.ts";
import { TextQueue } from "./queue.ts";

export default function startOutbox(agent: Agent): Service {
  const { events, hub } = agent;
  const history = offered(agent, "history");
  const queue = new TextQueue(agent, history);
  agent.offers.outbox = queue;
  const stops = [
    history.on("heard", (heard) => queue.hear(heard)),
    events.on("sent", ({ packet, by }) => queue.noteSent(packet, by === "agent" ? by : "bridge")),
    events.on("radio", () => hub.live?.self?.deviceMetrics && queue.air.report(gaugesOf(hub.live.self.deviceMetrics))),
  ];
  return {
    stop() {
      for (const stop of stops) stop();
      queue.stop();
    },
  };
}
