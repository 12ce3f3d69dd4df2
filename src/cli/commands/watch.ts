import { runningAgents } from "../../agent/control/client.ts";
import { describeHealth } from "../../agent/health.ts";
import { defaultStateFolder } from "../../manifest/files.ts";
import { formatProblem, type Problem } from "../../manifest/problems.ts";
import { FleetError } from "../../support/errors.ts";
import { printable } from "../../support/text.ts";
import { defineCommand } from "../command.ts";
import { FLEET_FLAGS } from "../flags.ts";
import type { Io } from "../io.ts";
import { AGENT_FLAGS, logAsGiven, runAgent } from "../run-agent.ts";

export default defineCommand({
  description:
    "Runs a gateway's agent until it is stopped: it holds the radio, shares it, and keeps its nodes as declared.",
  args: "[NODE]",
  flags: {
    health: { type: "boolean", help: "Start nothing: ask the running agent, and exit with 1 unless it has its radio" },
    ...AGENT_FLAGS,
    ...FLEET_FLAGS,
  },
  examples: ["fleet watch", "fleet watch north-gate --log-format json", "fleet watch --health"],
  async run({ args: [site], flags }, io) {
    const stateFolder = flags["state-dir"] ?? defaultStateFolder(flags.file);
    if (flags.health) return checkHealth(stateFolder, site, io);
    await runAgent(flags, io, async (options) => {
      const [{ startAgent }, { HOST_SERVICES, SERVICES }, { loadFleet }, { secretReader }, { servePage }] =
        await Promise.all([
          import("../../agent/start.ts"),
          import("../../agent/services.ts"),
          import("../../manifest/load.ts"),
          import("../../manifest/secrets.ts"),
          import("../../web/serve.ts"),
        ]);
      const warnings: Problem[] = [];
      const agent = await startAgent({
        ...options,
        ...{ site, stateFolder, fleet: loadFleet(flags.file, (problem) => warnings.push(problem)) },
        readSecret: secretReader(flags.file, io.env),
        services: [...SERVICES, ...HOST_SERVICES],
        offers: { page: servePage },
        configure: (config) => ({ ...config, log: logAsGiven(config.log, flags) }),
      });
      for (const problem of warnings) agent.log.warn(formatProblem(problem));
      return agent;
    });
    return 0;
  },
});

async function checkHealth(stateFolder: string, site: string | undefined, io: Io): Promise<number> {
  const agents = (await runningAgents(stateFolder)).filter((agent) => site === undefined || agent.site === site);
  if (agents.length === 0) {
    const which = site === undefined ? "" : ` of ${printable(site)}`;
    throw new FleetError("unreachable", `No agent${which} runs with the state folder ${printable(stateFolder)}.`);
  }
  for (const agent of agents) io.out(`${printable(describeHealth(agent))}\n`);
  return agents.every(({ link }) => link.connected) ? 0 : 1;
}
