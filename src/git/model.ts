/*
 * With no radio at hand, a node is taken to be a radio from the factory that holds its old declaration. What that left
 * open is filled in from what must be true of it: it has a region, and over the air it has its gateway's settings and key.
 */
import { create } from "@bufbuild/protobuf";
import { AIR_PATHS } from "../firmware/air.ts";
import { freshDevice } from "../firmware/boot.ts";
import { fieldOf } from "../firmware/fields.ts";
import { derivePublicKey } from "../firmware/identity.ts";
import type { Live } from "../firmware/live.ts";
import { ADMIN_KEYS, PRIVATE_KEY } from "../firmware/paths.ts";
import { DeviceMetadataSchema, Region } from "../firmware/protobufs.ts";
import { GENERATED_KEY } from "../firmware/rehearse.ts";
import { type Desired, sameValue, type Value } from "../firmware/values.ts";
import { newestInRange } from "../manifest/firmware-range.ts";
import { type Fleet, type NodeSpec, routeOf } from "../manifest/fleet.ts";
import { planNode } from "../plan/plan-node.ts";
import { isSameRadio, pairNodes } from "./pair-nodes.ts";
import type { Side, StandIns } from "./stand-ins.ts";

const REGION = "config.lora.region";

/** A fleet before and after a change, on modelled radios. */
export class Model {
  /** By the new name. */
  readonly pairs: ReadonlyMap<string, NodeSpec>;
  readonly #successors = new Map<NodeSpec, NodeSpec>();
  readonly #radios = new Map<string, Live>();

  constructor(
    readonly fleets: { old?: Fleet; new: Fleet },
    readonly standIns: StandIns,
  ) {
    this.pairs = pairNodes(fleets.old?.nodes.values() ?? [], fleets.new.nodes.values());
    for (const node of fleets.new.nodes.values()) {
      const old = this.formerOf(node);
      if (old) this.#successors.set(old, node);
    }
  }

  /** The entry that this very radio had. */
  formerOf(node: NodeSpec): NodeSpec | undefined {
    const old = this.pairs.get(node.name);
    return old && isSameRadio(old, node) ? old : undefined;
  }

  gatewayOf(node: NodeSpec): NodeSpec | undefined {
    return routeOf(this.fleets.new, node).at(-1);
  }

  desiredOf(node: NodeSpec, side: Side): Desired {
    const keyOf = (admin: string | Uint8Array): Uint8Array =>
      typeof admin === "string" ? this.publicKeyOf(this.fleets[side]?.nodes.get(admin) as NodeSpec, side) : admin;
    return new Map(
      [...node.values].map(([path, declared]) => [
        path,
        declared.admins?.map(keyOf) ?? (this.standIns.valueOf(path, declared, side) as Value),
      ]),
    );
  }

  /** A key that only one side declares was the radio's all along: writing it down changes nothing. */
  publicKeyOf(node: NodeSpec, side: Side): Uint8Array {
    const other = side === "new" ? this.formerOf(node) : this.#successors.get(node);
    const otherSide = side === "new" ? "old" : "new";
    const [own, others] = [this.#privateKeyOf(node, side), this.#privateKeyOf(other, otherSide)];
    const isReplaced = own && others && !sameValue(own, others);
    const known = node.publicKey ?? other?.publicKey;
    if (known && !isReplaced) return known;
    const [privateKey, { name }] = [own ?? others, (side === "old" && other) || node];
    if (privateKey) return derivePublicKey(privateKey);
    const label = `the ${side === "old" && !other ? "old " : ""}key of ${name}`;
    return this.standIns.key(label, label);
  }

  /** The key by which a gateway administers a node before the change. Nothing when the node's admins lack it. */
  keyAdministering(node: NodeSpec, gateway: NodeSpec): Uint8Array | undefined {
    const [old, oldGateway] = [this.formerOf(node), this.formerOf(gateway)];
    const key = oldGateway ? this.publicKeyOf(oldGateway, "old") : this.publicKeyOf(gateway, "new");
    const admins = old?.values.get(ADMIN_KEYS)?.admins;
    const holds = (entry: NodeSpec, side: Side, wanted: Uint8Array): boolean =>
      ((this.desiredOf(entry, side).get(ADMIN_KEYS) ?? []) as Uint8Array[]).some((each) => sameValue(each, wanted));
    if (!old || !admins || holds(old, "old", key)) return key;
    // A gateway whose key is not declared may be behind any key that is written out.
    const candidates = gateway.publicKey ? [] : admins.filter((admin) => typeof admin !== "string");
    return candidates.find((candidate) => holds(node, "new", candidate)) ?? candidates[0];
  }

  /** The node's radio before the change. */
  radioOf(node: NodeSpec): Live {
    const live = this.#radios.get(node.name) ?? this.#makeRadio(node);
    this.#radios.set(node.name, live);
    return live;
  }

  #makeRadio(node: NodeSpec): Live {
    const build = { version: newestInRange(node.firmware), nodeNumber: node.nodeNumber ?? 1, colorScreen: true };
    const metadata = create(DeviceMetadataSchema, { hasWifi: true });
    const fresh = { build, metadata, settings: freshDevice(build, () => GENERATED_KEY).ram, unread: new Set<string>() };
    const [old, gateway] = [this.formerOf(node), this.gatewayOf(node)];
    if (!old && !gateway) return fresh;

    const assumed = new Map<string, Value>([[REGION, node.values.get(REGION)?.value || Region.US]]);
    const privateKey = this.#privateKeyOf(node, "new");
    if (privateKey) assumed.set(PRIVATE_KEY, privateKey);
    if (old?.values.has("config.network.wifi_psk") || old?.values.has("config.network.wifi_ssid"))
      assumed.set("config.network.wifi_enabled", true);
    if (gateway) {
      for (const path of AIR_PATHS) assumed.set(path, fieldOf(path).read(this.radioOf(gateway).settings));
      assumed.set(ADMIN_KEYS, [this.keyAdministering(node, gateway) ?? GENERATED_KEY]);
    }
    const held = new Map([...assumed, ...(old ? this.desiredOf(old, "old") : [])]);
    return { ...fresh, settings: planNode(held, fresh, { link: "serial" }).expected };
  }

  #privateKeyOf(node: NodeSpec | undefined, side: Side): Uint8Array | undefined {
    const declared = node?.values.get(PRIVATE_KEY);
    return declared && (this.standIns.valueOf(PRIVATE_KEY, declared, side) as Uint8Array);
  }
}
