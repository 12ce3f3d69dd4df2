import { BRIDGE_SERVICES } from "../../agent/services.ts";
import { startAlone } from "../../agent/start-alone.ts";
import { type BridgeConfig, DEFAULT_BRIDGE } from "../../manifest/agents-config.ts";
import { isLoopback, NETWORK_FORMS, parseNetwork } from "../../manifest/agents-network.ts";
import { parseAddress } from "../../support/address.ts";
import { FleetError } from "../../support/errors.ts";
import { quote } from "../../support/text.ts";
import { defineCommand } from "../command.ts";
import { CONNECT_FLAGS } from "../flags.ts";
import { AGENT_FLAGS, logAsGiven, runAgent } from "../run-agent.ts";

const { host, port, maxNodes, maxClients } = DEFAULT_BRIDGE;

export default defineCommand({
  description: "Offers one radio, on any link, as the standard TCP API to many clients at once. It needs no manifest.",
  args: "URL",
  flags: {
    port: { type: "integer", default: port, range: [0, 65_535], help: "The port to listen on. With 0, any free one" },
    host: {
      type: "string",
      hint: "ADDRESS",
      default: host,
      help: "The address to listen on. 0.0.0.0 is every network",
    },
    admin: { type: "boolean", help: "Let clients change settings and read keys" },
    allow: { type: "string", hint: "NETWORK", multiple: true, help: "Let only this address or network connect" },
    "no-mdns": { type: "boolean", help: "Do not advertise the bridge on the network" },
    "mqtt-proxy": { type: "boolean", help: "Carry MQTT for a radio that asks its client to" },
    "max-nodes": { type: "integer", default: maxNodes, range: [1, 10_000], help: "How many nodes are cached" },
    "max-clients": { type: "integer", default: maxClients, range: [1, 1000], help: "How many clients may connect" },
    "allow-self-signed": CONNECT_FLAGS["allow-self-signed"],
    ...AGENT_FLAGS,
  },
  examples: [
    "fleet bridge serial://auto",
    "fleet bridge ble://Meshtastic_1a2b --host 0.0.0.0",
    "fleet bridge tcp://192.168.1.20 --host 0.0.0.0 --admin --allow 192.168.1.0/24",
  ],
  async run({ args: [url = ""], flags }, io) {
    const address = parseAddress(url);
    const bridge: BridgeConfig = {
      ...{ host: flags.host, port: flags.port, admin: flags.admin, mdns: !flags["no-mdns"] },
      ...{ maxNodes: flags["max-nodes"], maxClients: flags["max-clients"] },
      allow: flags.allow.flatMap((list) => list.split(",")).map((network) => network.trim()),
    };
    const wrong = bridge.allow.find((network) => !parseNetwork(network));
    if (wrong !== undefined) throw new FleetError("usage", `--allow takes ${NETWORK_FORMS}, not ${quote(wrong)}.`);
    await runAgent(flags, io, async (options) => {
      const agent = await startAlone({
        ...options,
        ...{ address, allowSelfSigned: flags["allow-self-signed"], services: BRIDGE_SERVICES },
        configure: (config) => ({
          ...config,
          bridge,
          mqttProxy: flags["mqtt-proxy"],
          log: logAsGiven(config.log, flags),
        }),
      });
      if (bridge.admin && !isLoopback(bridge.host) && bridge.allow.length === 0)
        agent.log.warn("Anybody on the network can change the radio and read its keys. List who may with --allow.");
      return agent;
    });
  },
});
