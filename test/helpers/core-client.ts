// The official JavaScript client, on its own framing, over a TCP socket.
import { onTestFinished } from "bun:test";
import { once } from "node:events";
import { connect } from "node:net";

import { MeshDevice, Types, Utils } from "@meshtastic/core";

/** Connects, and resolves once the handshake is complete. `seen` collects what the client makes of the radio. */
export async function connectCore(port) {
  const socket = connect({ host: "127.0.0.1", port });
  onTestFinished(() => socket.destroy());
  await once(socket, "connect");
  const framing = typeof Utils.toDeviceStream === "function" ? Utils.toDeviceStream() : Utils.toDeviceStream;
  framing.readable.pipeTo(new WritableStream({ write: (chunk) => void socket.write(chunk) }));
  socket.on("error", () => undefined);
  // The client has no handler for a stream that fails, so this one just falls silent.
  const bytes = new ReadableStream({ start: (controller) => socket.on("data", (chunk) => controller.enqueue(chunk)) });
  const fromDevice = bytes.pipeThrough(Utils.fromDeviceStream());
  const device = new MeshDevice({ toDevice: framing.writable, fromDevice, disconnect: async () => socket.destroy() });
  device.log.settings.minLevel = 7;

  const seen = { config: {}, modules: {}, channels: [], nodes: [], texts: [] };
  const { events } = device;
  const keep =
    (group) =>
    ({ payloadVariant }) =>
      Object.assign(group, { [payloadVariant.case]: payloadVariant.value });
  events.onConfigPacket.subscribe(keep(seen.config));
  events.onModuleConfigPacket.subscribe(keep(seen.modules));
  events.onChannelPacket.subscribe((channel) => seen.channels.push(channel));
  events.onNodeInfoPacket.subscribe((node) => seen.nodes.push(node));
  events.onMessagePacket.subscribe(({ data }) => seen.texts.push(data));
  await new Promise((resolve) => {
    events.onDeviceStatus.subscribe((status) => status === Types.DeviceStatusEnum.DeviceConfigured && resolve());
    device.configure().catch(() => undefined);
  });
  return { device, seen, socket };
}
