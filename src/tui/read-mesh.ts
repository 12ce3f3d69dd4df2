import type { AgentClient } from "../agent/client/client.ts";
import type { Opened } from "../agent/client/open.ts";
import { MAX_PARTS } from "../agent/outbox/split.ts";
import type { Mesh } from "./model/state.ts";

interface Device {
  metadata?: { firmwareVersion: string };
  localConfig?: { lora: { region: string; usePreset: boolean; modemPreset: string; hopLimit: number } };
}

/** All that the tabs show but the messages. */
export async function readMesh({ client, isOwn }: Opened): Promise<Mesh> {
  const [fleet, { direct, relayed }, { channels }, { items }, { settings }, radio] = await Promise.all([
    client.get("/api/fleet"),
    client.get("/api/nodes"),
    client.get("/api/fleet/channels"),
    client.get("/api/conversations"),
    client.get("/api/session"),
    readRadio(client),
  ]);
  return {
    ...{ fleet, radio, isOwn, isAgentGone: false },
    nodes: [...direct, ...relayed],
    channels: channels.filter(({ index }) => index !== null),
    recent: items.flatMap(({ last }) => last ?? []).sort((a, b) => b.id - a.id),
    maxBytes: settings?.maxBytes ?? 200,
    maxParts: settings?.maxParts ?? MAX_PARTS,
  };
}

/** Nothing from an agent that has not reached its radio yet. */
async function readRadio(client: AgentClient): Promise<Mesh["radio"]> {
  const { metadata, localConfig }: Device =
    (await client.get("/api/device/config").catch(() => undefined))?.device ?? {};
  const lora = localConfig?.lora;
  const preset = lora && (lora.usePreset ? lora.modemPreset : "Custom");
  return { firmware: metadata?.firmwareVersion, region: lora?.region, preset, hopLimit: lora?.hopLimit };
}
