import type { SecretRef } from "../../manifest/fleet.ts";
import { formatOrigin } from "../../manifest/problems.ts";
import { describeSecret } from "../../manifest/secrets.ts";
import { FleetError } from "../../support/errors.ts";
import type { Agent } from "../service.ts";

const placeOf = (key: string, secret: SecretRef): string =>
  `${formatOrigin(secret.origin)}: agent.${key}, ${describeSecret(secret)}`;

/** The secret that an agent's `key` names. A failure says where that was declared. */
export async function readSetting(agent: Agent, key: string, secret: SecretRef): Promise<string> {
  try {
    return await agent.readSecret(secret);
  } catch (error) {
    throw error instanceof FleetError ? new FleetError(error.code, `${placeOf(key, secret)}: ${error.message}`) : error;
  }
}

/** The same, for a secret that travels in a header. */
export async function readToken(agent: Agent, key: string, secret: SecretRef): Promise<string> {
  const token = (await readSetting(agent, key, secret)).trim();
  if (/^[ -~]{1,1024}$/.test(token)) return token;
  throw new FleetError("secret", `${placeOf(key, secret)}: A token is one line of at most 1024 ASCII characters.`);
}
