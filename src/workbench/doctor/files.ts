// The manifests, the secrets that they name, and the places where keys are kept. No secret is shown.
import { accessSync, constants, existsSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { readJournal } from "../../apply/journal.ts";
import { stateInFolder } from "../../apply/state.ts";
import { agentsOf } from "../../manifest/agents.ts";
import type { Fleet, SecretRef } from "../../manifest/fleet.ts";
import { loadFleet } from "../../manifest/load.ts";
import { hasManifests } from "../../manifest/locate.ts";
import { resolveSecrets } from "../../manifest/resolve.ts";
import { describeSecret, secretReader } from "../../manifest/secrets.ts";
import { storePath } from "../../manifest/store.ts";
import { findIdentity } from "../../manifest/store-identity.ts";
import { failureOf } from "../../support/errors.ts";
import { fileError } from "../../support/read-text.ts";
import { count, listNames } from "../../support/text.ts";
import { isOvertaken, readRecord } from "../flash/record.ts";
import { type Examine, fail, pass, skip, type Verdict, warn } from "./check.ts";

/** Gives the fleet, if there is one and it is valid. */
export async function checkFiles(
  examine: Examine,
  path: string,
  stateFolder: string,
  env: NodeJS.ProcessEnv,
): Promise<Fleet | undefined> {
  const found: { fleet?: Fleet } = {};
  await examine("files", "manifests", () => {
    if (!hasManifests(path)) return skip(`There are none in ${path}. Start with fleet init.`);
    let warnings = 0;
    found.fleet = loadFleet(path, () => warnings++);
    const nodes = count(found.fleet.nodes.size, "node");
    return warnings > 0 ? warn(`${nodes}, ${count(warnings, "warning")}. See fleet validate.`) : pass(`${nodes}.`);
  });
  const { fleet } = found;
  await examine("files", "state folder", () => checkState(stateFolder, fleet));
  await examine("secrets", "identity", async () => {
    const identity = await findIdentity(env);
    if (!identity)
      return skip(
        `There is none${existsSync(storePath(path)) ? ". Make one with fleet secret init" : ", and no secret store"}.`,
      );
    if (isOpenToOthers(identity.source)) return warn(`Other users can read it. Run: chmod 600 ${identity.source}`);
    return pass(identity.source);
  });
  await examine("secrets", "values", () => (fleet ? checkSecrets(fleet, env) : skip("There are no valid manifests.")));
  return fleet;
}

function checkState(folder: string, fleet?: Fleet): Verdict {
  let nearest = resolve(folder);
  while (!existsSync(nearest)) nearest = dirname(nearest);
  try {
    if (!statSync(nearest).isDirectory()) throw new Error("it is not a folder");
    accessSync(nearest, constants.R_OK | constants.W_OK | constants.X_OK);
  } catch (error) {
    throw fileError(nearest, error, "write in");
  }
  if (!existsSync(folder)) return pass(`${folder} can be made.`);
  if (isOpenToOthers(folder)) return warn(`It holds keys, and other users can open it. Run: chmod 700 ${folder}`);
  const state = stateInFolder(folder);
  const isFlashing = (name: string): boolean => {
    const record = readRecord(state, name);
    return record !== undefined && !isOvertaken(state, name, record);
  };
  const unfinished = [
    ...readJournal(state).map(({ node }) => `the apply of ${node}`),
    ...[...(fleet?.nodes.keys() ?? [])].filter(isFlashing).map((name) => `the flash of ${name}`),
  ];
  return unfinished.length > 0 ? warn(`Unfinished, or under way: ${listNames(unfinished)}.`) : pass(folder);
}

async function checkSecrets(fleet: Fleet, env: NodeJS.ProcessEnv): Promise<Verdict> {
  const read = secretReader(fleet.path, env);
  const used = new Set<string>();
  const counting = (secret: SecretRef): Promise<string> => {
    used.add(`${secret.source} ${secret.name}`);
    return read(secret);
  };
  const problems = [(await failureOf(() => resolveSecrets([...fleet.nodes.values()], counting)))?.message ?? []].flat();
  const agents: string[] = [];
  for (const secret of agentsOf(fleet).flatMap(secretsIn)) {
    const error = await failureOf(() => counting(secret));
    if (error) agents.push(`The agent's ${describeSecret(secret)}: ${error.message}`);
  }
  if (problems.length > 0) return fail([...problems, ...agents].join("\n"));
  // An agent's may rightly be only on the machine that it runs on.
  if (agents.length > 0) return warn(agents.join("\n"));
  return used.size > 0 ? pass(`${count(used.size, "secret")} read.`) : skip("The manifests name none.");
}

function secretsIn(value: unknown): SecretRef[] {
  if (typeof value !== "object" || value === null) return [];
  if ("source" in value && "name" in value && "origin" in value) return [value as SecretRef];
  return (value instanceof Map ? [...value.values()] : Object.values(value)).flatMap(secretsIn);
}

function isOpenToOthers(path: string): boolean {
  return process.platform !== "win32" && ((statSync(path, { throwIfNoEntry: false })?.mode ?? 0) & 0o077) !== 0;
}
