import { formatNodeId } from "../firmware/node-id.ts";
import type { Version } from "../firmware/version.ts";
import { systemClock as clock } from "../support/clock.ts";
import type { FaultPlan } from "./faults.ts";
import { serveTcp } from "./tcp-server.ts";
import { VirtualMesh } from "./virtual-mesh.ts";
import { FIRST_NODE_NUMBER, VirtualRadio } from "./virtual-radio.ts";

export interface SimulationOptions {
  nodes: number;
  /** The first radio's. With 0, any free ones. */
  port: number;
  rebootSecs: number;
  link?: "tcp" | "http" | "serial";
  topology?: "all" | "chain" | "none";
  /** From 0 to 1. */
  loss?: number;
  seed?: number;
  version?: Version;
  faults?: FaultPlan;
}

interface Served {
  url: string;
  close(): Promise<void>;
}

/** Factory-fresh radios in real time, each served on loopback or a pseudo-terminal. */
export async function startSimulation(
  options: SimulationOptions,
): Promise<{ radios: { id: string; url: string }[]; close(): Promise<void> }> {
  const { nodes, port, rebootSecs, link = "tcp", topology = "all", loss, seed, version, faults } = options;
  const mesh = new VirtualMesh({ clock, seed, loss, links: topology === "all" ? "all" : "none" });
  const served: (Served & { id: string })[] = [];
  const close = async (): Promise<void> => {
    await Promise.all(served.map((each) => each.close()));
    mesh.close();
  };
  try {
    for (let index = 0; index < nodes; index++) {
      const nodeNumber = FIRST_NODE_NUMBER + index;
      const radio = mesh.join(
        new VirtualRadio({ clock, version, faults, nodeNumber, rebootDelayMs: rebootSecs * 1000 }),
      );
      served.push({ ...(await serve(link, radio, port && port + index)), id: formatNodeId(radio.nodeNumber) });
    }
  } catch (error) {
    await close();
    throw error;
  }
  if (topology === "chain") mesh.chain(mesh.radios);
  return { radios: served.map(({ id, url }) => ({ id, url })), close };
}

async function serve(link: SimulationOptions["link"], radio: VirtualRadio, port: number): Promise<Served> {
  if (link === "tcp") return serveTcp(radio, port);
  if (link === "http") return (await import("./faces/http.ts")).serveHttp(radio, port);
  const { pty, close } = (await import("./faces/serial.ts")).serveSerial(radio);
  return { url: `serial://${pty?.path}`, close };
}
