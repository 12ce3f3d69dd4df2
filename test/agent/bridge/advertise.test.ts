import { expect, onTestFinished, test } from "bun:test";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { Bonjour } from "bonjour-service";
import { version } from "../../../package.json";
import { advertise } from "../../../src/agent/bridge/advertise.ts";
import { agentOnMesh, eventually } from "../../helpers/agent.ts";

async function socketOnLoopback() {
  const socket = createSocket("udp4");
  await once(socket.bind(0, "127.0.0.1"), "listening");
  return socket;
}

test("a browser finds the bridge with its facts, and loses it when it is withdrawn", async () => {
  const { agent, gateway } = await agentOnMesh({ services: [], nodes: { gw: { connect: "ble://AA:BB:CC:DD:EE:FF" } } });
  // Two sockets that send to each other stand in for the multicast group.
  const [ours, theirs] = [await socketOnLoopback(), await socketOnLoopback()];
  const towards = (socket, other) => ({
    socket,
    bind: false,
    multicast: false,
    ip: "127.0.0.1",
    port: other.address().port,
  });
  const phone = new Bonjour(towards(theirs, ours));
  onTestFinished(() => phone.destroy());
  const withdraw = advertise(agent, { host: "0.0.0.0", port: 4403 }, towards(ours, theirs));
  const browser = phone.find({ type: "meshtastic" });
  const found = await eventually(() => browser.services[0]);
  expect(found.port).toBe(4403);
  expect(found.txt).toEqual({
    ...{ bridge: "ble", port: "4403", version, ble_address: "AA:BB:CC:DD:EE:FF" },
    ...{ id: "!11223301", shortname: gateway.device.ram.owner.shortName },
  });
  await withdraw();
  await eventually(() => browser.services.length === 0);
});
