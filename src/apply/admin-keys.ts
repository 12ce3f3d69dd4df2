import { createHash } from "node:crypto";
import { derivePublicKey, KEY_BYTES } from "../firmware/identity.ts";
import type { Live } from "../firmware/live.ts";
import { ADMIN_KEYS, IS_MANAGED, PRIVATE_KEY } from "../firmware/paths.ts";
import { sameValue } from "../firmware/values.ts";
import type { NodeSpec } from "../manifest/fleet.ts";
import { resolveSecrets } from "../manifest/resolve.ts";
import { FleetError, messageOf } from "../support/errors.ts";
import type { Accesses } from "./accesses.ts";
import type { Context } from "./context.ts";
import type { Target } from "./target.ts";

export function publicKeyOf(live: Live | undefined): Uint8Array | undefined {
  const key = live?.settings.config.security.publicKey;
  return key?.length === KEY_BYTES ? key : undefined;
}

/** Finds the public keys of the nodes that `admins` lists name: in the manifest, else on their radios. */
export class AdminKeys {
  readonly #targets: ReadonlyMap<string, Target>;
  readonly #found = new Map<string, Promise<Uint8Array | undefined>>();

  constructor(
    private readonly context: Context,
    private readonly accesses: Accesses,
    targets: readonly Target[],
  ) {
    this.#targets = new Map(targets.map((target) => [target.node.name, target]));
  }

  /** Adds a target's admin keys to its desired values. An admin that this run will give a region gets a stand-in. */
  async fillIn(target: Target): Promise<void> {
    const admins = target.node.values.get(ADMIN_KEYS)?.admins;
    if (!admins) return;
    const pendingKeys = new Map<string, Uint8Array>();
    const keys: Uint8Array[] = [];
    for (const admin of admins) {
      const key = typeof admin === "string" ? await this.#keyOf(admin) : admin;
      if (!key) pendingKeys.set(String(admin), this.#standIn(String(admin)));
      keys.push(key ?? this.#standIn(String(admin)));
    }
    target.desired = new Map([...target.desired, [ADMIN_KEYS, keys]]);
    target.circumstances = { ...target.circumstances, pendingKeys };
  }

  /** Before a cabled radio becomes managed, has each of its cabled admins try remote admin of it. */
  async prove(target: Target): Promise<void> {
    const { node, live, desired, gateway } = target;
    if (!live || gateway || !desired.get(IS_MANAGED) || live.settings.config.security.isManaged) return;
    const named = node.values.get(ADMIN_KEYS)?.admins?.filter((admin) => typeof admin === "string") ?? [];
    const candidates = [...new Set([...named, node.via ?? ""])].flatMap(
      (name) => this.context.fleet.nodes.get(name) ?? [],
    );
    for (const admin of candidates.filter(({ address, name }) => address && name !== node.name)) {
      try {
        const key = await this.#keyOf(admin.name);
        if (!key || !live.settings.config.security.adminKey.some((held) => sameValue(held, key))) continue;
        const remote = this.accesses.through(admin, {
          ...node,
          nodeNumber: live.build.nodeNumber,
          publicKey: publicKeyOf(live),
        });
        await remote.request({ case: "getDeviceMetadataRequest", value: true });
        target.circumstances = { ...target.circumstances, provenAdmins: [key] };
        return;
      } catch (error) {
        if (!(error instanceof FleetError)) throw error;
        target.report.notes.push(`Remote admin from ${admin.name} failed. ${error.message}`);
      } finally {
        await this.accesses.close();
      }
    }
  }

  #keyOf(name: string): Promise<Uint8Array | undefined> {
    const found = this.#found.get(name) ?? this.#find(this.context.fleet.nodes.get(name) as NodeSpec);
    this.#found.set(name, found);
    return found;
  }

  async #find(node: NodeSpec): Promise<Uint8Array | undefined> {
    const target = this.#targets.get(node.name);
    const privateKey = node.values.get(PRIVATE_KEY);
    if (node.publicKey && !target?.desired.has(PRIVATE_KEY)) return node.publicKey;
    try {
      if (privateKey) {
        const resolved = await resolveSecrets(
          [{ ...node, values: new Map([[PRIVATE_KEY, privateKey]]) }],
          this.context.readSecret,
        );
        return derivePublicKey(resolved.get(node.name)?.get(PRIVATE_KEY) as Uint8Array);
      }
      if (target?.access && !target.live) throw new FleetError("unreachable", "Its radio could not be read.");
      const key = publicKeyOf(
        target?.live ??
          (await this.accesses
            .to(node)
            .read(new Map())
            .finally(() => this.accesses.close())),
      );
      if (key || (target?.desired.get("config.lora.region") && !target.desired.get("owner.is_licensed"))) return key;
      throw new FleetError("refused", "A radio has no key until it has a region, or while its owner is licensed.");
    } catch (error) {
      if (!(error instanceof FleetError)) throw error;
      throw new FleetError(
        "refused",
        `The public key of the admin ${node.name} is not known. ${messageOf(error)} Apply that node too, or declare its public_key.`,
      );
    }
  }

  #standIn(name: string): Uint8Array {
    return new Uint8Array(createHash("sha256").update(`pending ${name}`).digest());
  }
}
