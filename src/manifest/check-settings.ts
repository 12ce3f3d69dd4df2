import { isCleartext, isPublicKnowledge } from "../firmware/channel-keys.ts";
import { NOTIFICATIONS_ENABLED } from "../firmware/paths.ts";
import { CHANNEL_SLOTS } from "../firmware/settings.ts";
import { describeTuning } from "../firmware/tuning.ts";
import { quote } from "../support/text.ts";
import type { Declared, NodeSpec } from "./fleet.ts";
import { type Foresight, foresee } from "./foresee.ts";
import { formatOrigin, type Origin, type Problems } from "./problems.ts";

/** More bits than this place a node within a few tens of metres. */
const MAX_VAGUE_PRECISION = 19;
const SLOTS = [...Array(CHANNEL_SLOTS).keys()];

/** Checks what each node's values come to together, and that nodes which share a channel can hear each other. */
export function checkSettings(nodes: Iterable<NodeSpec>, problems: Problems): void {
  const known = new Map<string, Foresight>();
  const reported = new Set<string>();
  const airByChannel = new Map<Declared, Map<string, string>>();
  for (const node of nodes) {
    const report = (origin: Origin, message: string): void => {
      const key = `${formatOrigin(origin)} ${message}`;
      if (!reported.has(key)) problems.error(origin, `${message} (node ${node.name})`);
      reported.add(key);
    };
    const foresight = foresee(node, known);
    for (const [path, message] of foresight.faults) report(node.values.get(path)?.origin ?? node.origin, message);
    for (const path of ["owner.long_name", "owner.short_name", "ringtone"]) {
      const declared = node.values.get(path);
      if (declared && String(declared.value).trim() === "")
        report(declared.origin, `${path} cannot be blank: the firmware passes that over.`);
    }
    checkPrivacy(node, foresight, problems);
    checkSharedAir(node, foresight, airByChannel, problems);

    const ringtone = node.values.get("ringtone");
    if (ringtone && !node.values.get(NOTIFICATIONS_ENABLED)?.value) {
      problems.warn(
        ringtone.origin,
        "A radio loads its ringtone only with module_config.external_notification.enabled: true.",
      );
    }
  }
}

function checkPrivacy({ values }: NodeSpec, { settings }: Foresight, problems: Problems): void {
  const keyOf = (slot: number): Uint8Array => settings.channels[slot]?.settings?.psk ?? new Uint8Array();
  for (const slot of SLOTS) {
    const precision = values.get(`channels[${slot}].position_precision`);
    const key = keyOf(slot).length > 0 ? keyOf(slot) : keyOf(0);
    if (!precision || Number(precision.value) <= MAX_VAGUE_PRECISION || !isPublicKnowledge(key)) continue;
    const exposure = isCleartext(key) ? "is not encrypted" : "has a key that everybody knows";
    problems.warn(
      precision.origin,
      `This channel shares an exact position and ${exposure}. Use 13, or a key of your own.`,
    );
  }
}

function checkSharedAir(
  node: NodeSpec,
  { tuning }: Foresight,
  airByChannel: Map<Declared, Map<string, string>>,
  problems: Problems,
): void {
  if (!tuning) return;
  const air = describeTuning(tuning);
  for (const slot of SLOTS) {
    // Every node on a channel holds the same declaration of its name.
    const [name, role] = [node.values.get(`channels[${slot}].name`), node.values.get(`channels[${slot}].role`)];
    if (!name || !role) continue;
    const airs = airByChannel.get(name) ?? new Map<string, string>();
    airByChannel.set(name, airs);
    if (airs.has(air)) continue;
    const [other] = airs;
    airs.set(air, node.name);
    if (!other) continue;
    const channel = name.value ? `the channel ${quote(String(name.value))}` : "an unnamed channel";
    problems.warn(
      node.origin,
      `${node.name} and ${other[1]} share ${channel} but cannot hear each other: ${air} against ${other[0]}. The region, the preset, channel_num and the primary channel's name decide that.`,
    );
  }
}
