// A small mesh in real time, whose first radio is on a TCP port. All of it ends with the test.
import { onTestFinished } from "bun:test";
import { Preset } from "../../src/firmware/protobufs.ts";
import { serveTcp } from "../../src/sim/tcp-server.ts";
import { VirtualMesh } from "../../src/sim/virtual-mesh.ts";
import { systemClock } from "../../src/support/clock.ts";
import { withChannel } from "../sim/listener.ts";

/** Options for `mesh.add`: a radio with these names, a fast preset and a second channel, Ops. */
export function radioCalled(longName, shortName) {
  const settings = { name: "Ops", psk: new Uint8Array(32).fill(7) };
  return {
    preset: Preset.SHORT_TURBO,
    configure(saved) {
      Object.assign(saved.owner, { longName, shortName });
      withChannel(1, settings)(saved);
    },
  };
}

/** `names` maps the short names of the radios around BASE to their long ones. */
export async function meshOnPort(names = { RDGE: "Ridge" }) {
  const mesh = new VirtualMesh({ clock: systemClock, chatter: "none" });
  const entries = Object.entries({ BASE: "Base Camp", ...names });
  const radios = Object.fromEntries(entries.map(([short, long]) => [short, mesh.add(radioCalled(long, short))]));
  mesh.introduce();
  const server = await serveTcp(radios.BASE);
  onTestFinished(async () => {
    await server.close();
    mesh.close();
  });
  return { radios, server, url: server.url };
}
