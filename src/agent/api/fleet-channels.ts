import { fingerprint, isCleartext, isPublicKnowledge } from "../../firmware/channel-keys.ts";
import { ChannelRole } from "../../firmware/protobufs.ts";
import { CHANNEL_SLOTS } from "../../firmware/settings.ts";
import { sameValue } from "../../firmware/values.ts";
import type { Declared, NodeSpec } from "../../manifest/fleet.ts";
import { resolveSecrets } from "../../manifest/resolve.ts";
import { hasCode } from "../../support/errors.ts";
import type { Agent } from "../service.ts";
import { slotsOf } from "./radio-routes.ts";
import type { FleetChannel } from "./types.ts";

const PSK = "channels[0].psk";
const SLOTS = Array.from({ length: CHANNEL_SLOTS }, (_, slot) => slot);

/** The gateway's channels, then the declared ones that it lacks. A slot with the right name and a wrong key is another channel. */
export async function fleetChannelsOf(agent: Agent): Promise<FleetChannel[]> {
  const { fleet, hub } = agent;
  const nodes = [...fleet.nodes.values()];
  const declared = await Promise.all(
    [...fleet.channels].map(async ([declaredAs, { values }]) => {
      const psk = values.get("psk");
      // Nodes that list a channel hold its very declarations.
      const holds = (node: NodeSpec, slot: number): boolean => node.values.get(`channels[${slot}].psk`) === psk;
      const members = nodes.filter((node) => SLOTS.some((slot) => holds(node, slot))).map(({ name }) => name);
      const isPrimary = nodes.some((node) => holds(node, 0));
      return {
        declaredAs,
        name: String(values.get("name")?.value ?? ""),
        psk: await keyOf(agent, psk),
        members,
        isPrimary,
      };
    }),
  );
  const rest = new Set(declared);
  const channels = hub.live?.settings.channels ?? [];
  const primaryKey = channels.find(({ role }) => role === ChannelRole.PRIMARY)?.settings?.psk;
  const own = slotsOf(agent).flatMap(({ index, enabled, label, name, role }) => {
    if (!enabled) return [];
    const psk = channels[index]?.settings?.psk ?? new Uint8Array();
    const match = [...rest].find((other) => other.name === (name ?? "") && (!other.psk || sameValue(other.psk, psk)));
    if (match) rest.delete(match);
    const { declaredAs = null, members = [] } = match ?? {};
    // A secondary channel with no key of its own uses the primary's.
    return {
      name: label,
      declaredAs,
      index,
      isPrimary: role === "PRIMARY",
      ...describeKey(psk.length ? psk : primaryKey),
      members,
    };
  });
  const missing = [...rest].map(({ declaredAs, name, psk, members, isPrimary }) => ({
    ...{ name: name || declaredAs, declaredAs, index: null, isPrimary, members },
    ...describeKey(psk?.length ? psk : undefined),
  }));
  return [...own, ...missing];
}

function describeKey(psk: Uint8Array | undefined): Pick<FleetChannel, "key" | "fingerprint"> {
  if (psk && !isPublicKnowledge(psk)) return { key: "private", fingerprint: fingerprint(psk) };
  return { key: !psk ? "unknown" : isCleartext(psk) ? "none" : "default", fingerprint: null };
}

/** Nothing when its secret is not on this computer, as that of another site may not be. */
async function keyOf({ readSecret }: Agent, psk: Declared | undefined): Promise<Uint8Array | undefined> {
  if (!psk) return undefined;
  const holder = { name: "", origin: psk.origin, allowSelfSigned: false, origins: {}, profiles: [], tags: [] };
  try {
    const resolved = await resolveSecrets([{ ...holder, values: new Map([[PSK, psk]]) }], readSecret);
    return resolved.get("")?.get(PSK) as Uint8Array | undefined;
  } catch (error) {
    if (hasCode(error, "secret")) return undefined;
    throw error;
  }
}
