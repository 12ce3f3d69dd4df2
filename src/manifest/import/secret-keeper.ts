import { encodeBase64, isPublicKnowledge } from "../../firmware/channel-keys.ts";
import { factorySettings } from "../../firmware/factory.ts";
import { type Field, fieldOf } from "../../firmware/fields.ts";
import { plainValue } from "../../firmware/present.ts";
import type { Value } from "../../firmware/values.ts";
import { NEWEST_VERSION } from "../../firmware/version.ts";
import { FleetError } from "../../support/errors.ts";
import type { Yaml } from "../edit.ts";
import type { Declared, NodeSpec } from "../fleet.ts";
import { resolveSecrets } from "../resolve.ts";
import { describeSecret, type SecretReader } from "../secrets.ts";
import type { Store } from "../store.ts";
import { nameForSecret } from "../store-draft.ts";
import { numbered } from "./names.ts";

const FACTORY_PASSWORD = factorySettings({ version: NEWEST_VERSION, nodeNumber: 0 }).modules.mqtt.password;

/** Reads the fleet's secrets for comparing, and collects the new ones. It never gives a stored name another value. */
export class SecretKeeper {
  /** What is to be stored, by name. */
  readonly added = new Map<string, string>();
  readonly warnings = new Set<string>();

  constructor(
    private readonly readSecret: SecretReader,
    private readonly store: Store,
  ) {}

  /** A declared value with its secret read, or nothing when that cannot be done. */
  async valueOf(path: string, declared: Declared): Promise<Value | undefined> {
    if (!declared.secret) return declared.value;
    try {
      const node = { name: "", values: new Map([[path, declared]]) } as NodeSpec;
      return (await resolveSecrets([node], this.readSecret)).get("")?.get(path);
    } catch (error) {
      if (!(error instanceof FleetError)) throw error;
      const what = `${describeSecret(declared.secret)} cannot be read`;
      this.warnings.add(`${what}, so the imported ${fieldOf(path).desc.name} is taken to differ from it.`);
      return undefined;
    }
  }

  /** A secret field's value as a manifest holds it: in clear if everybody knows it, or else as a name in the store. */
  async refer(field: Field, value: Value, name: string): Promise<Yaml> {
    const isPublished = value instanceof Uint8Array ? isPublicKnowledge(value) : !value || value === FACTORY_PASSWORD;
    if (isPublished) return plainValue(field, value);
    const text = value instanceof Uint8Array ? encodeBase64(value) : String(value);
    const secret = await nameForSecret(this.store, name, text, this.added);
    this.added.set(secret, text);
    return { secret };
  }

  /** A name that the store does not have, for a secret that the user has yet to set. */
  freeName(name: string): string {
    return numbered(name).find((secret) => !this.store.secrets.has(secret) && !this.added.has(secret)) as string;
  }
}
