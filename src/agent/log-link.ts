import { formatNodeId } from "../firmware/node-id.ts";
import type { Agent } from "./service.ts";

/** Logs what becomes of the link. A radio that stays away for the same reason is logged once. */
export function logLink({ events, hub, log: parent }: Agent): void {
  const log = parent.child("link");
  let lastError: string | undefined;
  events.on("link", ({ state, error = "" }) => {
    const { live, address } = hub;
    if (state === "up" && live) {
      const radio = { id: formatNodeId(live.build.nodeNumber), firmware: live.metadata.firmwareVersion };
      log.info(`Connected to ${address.url}.`, { ...radio, nodes: hub.nodes.size - 1 });
    } else if (state === "contested") log.error(error);
    else log[error === lastError ? "debug" : "warn"](error);
    lastError = error;
  });
}
