import { z } from "zod";
import type { Context } from "../../apply/context.ts";
import { agentsOf } from "../../manifest/agents.ts";
import type { MqttConfig } from "../../manifest/agents-config.ts";
import { systemClock, within } from "../../support/clock.ts";
import { FleetError } from "../../support/errors.ts";
import { SECOND } from "../time.ts";
import { connectBroker, describeFailure, leaveBroker, loginFor } from "./broker.ts";
import { PRESENCES, type Presence, SITE_VERSION, topicOf } from "./notice.ts";

// Only what is shown. Whoever may write to the broker can put anything there.
const text = z.string().nullable();
const date = z.number().min(0).max(8e15);
const REPORT = z.object({
  id: text,
  firmware: text,
  status: z.enum(["in-sync", "changes", "applied", "unreachable", "failed", "skipped"]),
  changes: z.array(z.object({ path: z.string() })),
  errors: z.array(z.string()),
});
const STATUS = z.object({
  fleet: z.string(),
  drift: z.string(),
  link: z.object({ connected: z.boolean(), lastError: text }),
  ...{ commit: text, appliedCommit: text, manifestError: text, pullError: text },
  nodes: z.array(z.object({ name: z.string(), report: REPORT.nullable(), checkedAt: date.nullable(), held: text })),
});
const version = z.literal(SITE_VERSION);
const MESSAGES = {
  status: z.object({ version, at: date, status: STATUS }),
  presence: z.object({ version, state: z.enum(PRESENCES) }),
};

/** A site as its broker has it. Its texts are raw. */
export interface Site {
  site: string;
  state: Presence | "unknown";
  /** When it last published, in milliseconds since the epoch. */
  at: number | null;
  status: z.infer<typeof STATUS> | null;
}

const CONNECT_MS = 5 * SECOND;
/** A broker does not say when it has sent every retained message. */
const RETAINED_MS = 2 * SECOND;

/** Every site that declares a broker, in the manifests' order. A broker that fails is an error, and stops no other. */
export async function readSites({
  fleet,
  readSecret,
}: Pick<Context, "fleet" | "readSecret">): Promise<{ sites: Site[]; errors: string[] }> {
  const declared = agentsOf(fleet).flatMap(({ node, mqtt }) =>
    mqtt ? { mqtt, site: { site: node, state: "unknown", at: null, status: null } as Site } : [],
  );
  const errors: string[] = [];
  const brokers = Map.groupBy(declared, ({ mqtt }) => `${mqtt.url} ${mqtt.username}`);
  const reads = [...brokers.values()].map(async (members) => {
    const { mqtt } = members[0] as (typeof declared)[number];
    await readBroker(members, () => loginFor(mqtt, readSecret), errors).catch((error) =>
      errors.push(error instanceof FleetError ? error.message : describeFailure(mqtt.url, error)),
    );
  });
  await Promise.all(reads);
  return { sites: declared.map(({ site }) => site), errors };
}

async function readBroker(
  members: readonly { mqtt: MqttConfig; site: Site }[],
  login: () => ReturnType<typeof loginFor>,
  errors: string[],
): Promise<void> {
  const awaited = new Map(
    members.flatMap(({ mqtt, site }) =>
      (["status", "presence"] as const).map((leaf) => [topicOf(mqtt, site.site, leaf), { site, leaf }] as const),
    ),
  );
  const client = await connectBroker({ ...(await login()), reconnectPeriod: 0 });
  const all = Promise.withResolvers<void>();
  client.on("message", (topic, payload) => {
    const entry = awaited.get(topic);
    if (!entry) return;
    const message = MESSAGES[entry.leaf].safeParse(parseJson(payload)).data;
    const { version: _, ...facts } = message ?? {};
    if (message) Object.assign(entry.site, facts);
    else errors.push(`The ${entry.leaf} of ${entry.site.site} on the broker is damaged, or from a newer fleet.`);
    if (awaited.delete(topic) && awaited.size === 0) all.resolve();
  });
  const subscribed = new Promise<unknown>((resolve, reject) => {
    client.on("error", reject).on("close", () => reject(new Error("it closed the connection")));
    client.once("connect", () => client.subscribeAsync([...awaited.keys()]).then(resolve, reject));
  });
  try {
    if (!(await within(systemClock, CONNECT_MS, subscribed))) throw new Error("it does not answer");
    await within(systemClock, RETAINED_MS, all.promise);
  } finally {
    await leaveBroker(client);
  }
}

function parseJson(payload: Buffer): unknown {
  try {
    return JSON.parse(payload.toString());
  } catch {
    return undefined;
  }
}
