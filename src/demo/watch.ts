import { existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { PageHandler } from "../agent/api/page.ts";
import { SERVICES } from "../agent/services.ts";
import { type AgentOptions, type RunningAgent, startAgent } from "../agent/start.ts";
import { HOUR, MINUTE, repeat, SECOND } from "../agent/time.ts";
import { stateInFolder } from "../apply/state.ts";
import type { AgentConfig, HttpConfig } from "../manifest/agents-config.ts";
import { insistOnFleet, validateSources } from "../manifest/load.ts";
import { resolveSecrets } from "../manifest/resolve.ts";
import type { SecretReader } from "../manifest/secrets.ts";
import { dialInMemory } from "../sim/memory-link.ts";
import { systemClock } from "../support/clock.ts";
import { FleetError } from "../support/errors.ts";
import { fileError } from "../support/read-text.ts";
import { printable } from "../support/text.ts";
import { VirtualClock } from "../support/virtual-clock.ts";
import { VALLEY_MANIFEST } from "./valley.ts";
import { liveOn, staffHut } from "./valley-life.ts";
import { buildValley, tamper, type Valley } from "./valley-mesh.ts";

export interface DemoOptions {
  /** Keeps the history for the next run. Without it, nothing is left behind. */
  stateDir?: string;
  port?: number;
  http?: Partial<Pick<HttpConfig, "showSecrets" | "mapTiles">> & { token?: string };
  page?: PageHandler;
  log?(line: string): void;
  /** False leaves out the chatter and the drift that comes and goes. */
  lively?: boolean;
  /** How much of a past a new state gets: a day by default. */
  pastMs?: number;
}

export interface Demo extends Valley {
  url: string;
  agent: RunningAgent;
  /** Changes a value on the ridge's radio, or changes it back. Each resolves when the agent has checked it. */
  drift(): Promise<void>;
  mend(): Promise<void>;
  stop(): Promise<void>;
}

const MARK = "demo";
const DRIFT_PATH = "config.lora.hop_limit";
const DRIFT_MS = 40 * SECOND;

const readSecret: SecretReader = async ({ source, name }) =>
  source === "literal" ? name : "the virtual valley keeps no secrets";

/** Runs an agent, with its API on loopback, on a virtual mesh in real time. */
export async function startDemo({
  port = 0,
  lively = true,
  pastMs = 24 * HOUR,
  ...options
}: DemoOptions = {}): Promise<Demo> {
  const fleet = insistOnFleet(validateSources("demo.yaml", [{ file: "demo.yaml", text: VALLEY_MANIFEST }]));
  const declared = await resolveSecrets([...fleet.nodes.values()], readSecret);
  const stateFolder = options.stateDir ?? mkdtempSync(join(tmpdir(), "fleet-demo-"));
  const startOn = ({ clock, radios }: Valley, rest: Partial<AgentOptions>): Promise<RunningAgent> => {
    const dialer = () => dialInMemory(radios.base, "serial");
    return startAgent({
      fleet,
      stateFolder,
      clock,
      readSecret,
      dialer,
      load: () => fleet,
      findCommit: async () => null,
      ...rest,
    });
  };
  const configure = (config: AgentConfig): AgentConfig => {
    const { token: name, ...rest } = options.http ?? {};
    const token =
      name === undefined
        ? undefined
        : ({ source: "literal", name, origin: { file: "demo.yaml", line: 1, column: 1 } } as const);
    return { ...config, http: config.http && { ...config.http, ...rest, token, port, isDeclared: true } };
  };

  const ends: (() => void | Promise<void>)[] = [];
  const stop = async (): Promise<void> => {
    for (const end of ends.splice(0).reverse()) await end();
  };
  if (options.stateDir === undefined) ends.push(() => rmSync(stateFolder, { recursive: true, force: true }));
  try {
    if (claim(stateFolder) && pastMs > 0)
      await livePast(buildValley(new VirtualClock(Date.now() - pastMs), declared), startOn);
    const valley = buildValley(systemClock, declared);
    ends.push(() => valley.mesh.close(), await staffHut(valley));
    const agent = await startOn(valley, { configure, offers: { page: options.page }, writeLog: options.log });
    ends.push(() => agent.stop());

    const setHops = (hops: number): Promise<void> => {
      tamper(valley.radios.ridge, DRIFT_PATH, hops);
      return agent.recheck(["ridge"]);
    };
    const [drift, mend] = [() => setHops(7), () => setHops(3)];
    let turns = 0;
    if (lively) {
      const turn = (): void => void (turns++ % 2 === 0 ? drift() : mend()).catch(() => undefined);
      ends.push(liveOn(valley, { beaconMs: 3 * SECOND, talkMs: 23 * SECOND }), repeat(systemClock, DRIFT_MS, turn));
    }
    return { ...valley, url: agent.offers.http?.url ?? "", agent, drift, mend, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

/** Marks a state folder as the demo's, and gives whether it was new. Invented history must not get into a real one. */
function claim(folder: string): boolean {
  if (existsSync(join(folder, MARK))) return false;
  let names: string[];
  try {
    names = existsSync(folder) ? readdirSync(folder) : [];
  } catch (error) {
    throw fileError(folder, error, "read");
  }
  if (names.length > 0)
    throw new FleetError("usage", `${printable(folder)} is in use. Give the demo a new or empty folder.`);
  stateInFolder(folder).write(MARK, "This state belongs to fleet demo --watch.\n");
  return true;
}

/** Runs the same agent up to now on a virtual clock, with one value that drifts and is corrected. */
async function livePast(
  valley: Valley,
  startOn: (valley: Valley, rest: Partial<AgentOptions>) => Promise<RunningAgent>,
): Promise<void> {
  const clock = valley.clock as VirtualClock;
  const services = SERVICES.filter(({ name }) => ["history", "outbox", "alerts", "drift"].includes(name));
  const agent = await startOn(valley, { services, configure: (config) => ({ ...config, drift: "correct" }) });
  const stopLife = liveOn(valley, { beaconMs: MINUTE, talkMs: 53 * MINUTE });
  await clock.advance((Date.now() - clock.now()) * 0.8);
  tamper(valley.radios.medic, DRIFT_PATH, 5);
  await clock.run(agent.recheck(["medic"]));
  await clock.advance(Date.now() - clock.now());
  stopLife();
  await clock.run(agent.stop());
  valley.mesh.close();
}
