import { count } from "../../../support/text.ts";
import type { MakeCommand } from "./command.ts";

export const ping: MakeCommand = () => ({
  help: "Says how your message arrived: SNR and hops.",
  run(_, asker) {
    if (!asker) return "pong";
    const { snr, rssi, hops, viaMqtt } = asker;
    const details = [
      // Past a relay, these are the relay's figures and not the sender's.
      snr !== null && `${hops ? "last hop " : ""}SNR ${Number(snr.toFixed(2))} dB`,
      rssi !== null && `RSSI ${rssi} dBm`,
      hops === null ? "hops unknown" : count(hops, "hop"),
      viaMqtt && "via MQTT",
    ];
    return `pong: ${details.filter(Boolean).join(", ")}`;
  },
});
