import { existsSync } from "node:fs";
import { startTrial } from "../../agent/bots/trial.ts";
import { parsePosition } from "../../agent/bots/weather/weather.ts";
import type { Logger } from "../../agent/log.ts";
import { chooseAgent } from "../../manifest/agents.ts";
import { DEFAULT_BOTS } from "../../manifest/agents-bots-config.ts";
import { DEFAULT_MANIFESTS } from "../../manifest/files.ts";
import { loadFleet } from "../../manifest/load.ts";
import { formatProblem } from "../../manifest/problems.ts";
import { secretReader } from "../../manifest/secrets.ts";
import { systemClock } from "../../support/clock.ts";
import { FleetError } from "../../support/errors.ts";
import { decodeText } from "../../support/read-text.ts";
import { printable } from "../../support/text.ts";
import { defineCommand } from "../command.ts";
import { DEBUG_FLAG, FILE_FLAG } from "../flags.ts";
import type { Io } from "../io.ts";
import { readStdin } from "../read-stdin.ts";

const MAX_INPUT_BYTES = 2 ** 20;
/** What a packet's payload holds. */
const MAX_MESSAGE_BYTES = 233;

export default defineCommand({
  description:
    "Talks to the declared bots with no radio: each MESSAGE, else each line that you type or pipe in. Replies come at once, in the parts that would go on the air. Declared models and services are really asked. Nothing is kept.",
  args: "[MESSAGE…]",
  flags: {
    site: { type: "string", hint: "NODE", help: "Whose bots, where there are several agents" },
    public: { type: "boolean", help: "Speak as on a channel, where only commands and @name are answered" },
    position: { type: "string", hint: "LAT,LON", help: "Where you are, for the weather" },
    ...FILE_FLAG,
    ...DEBUG_FLAG,
  },
  examples: ["fleet bot try", "fleet bot try /help '/weather Zermatt'", "fleet bot try --public '@Base hello'"],
  async run({ args, flags }, io) {
    const note = (text: string): void => io.err(`${io.paintErr("dim", printable(text))}\n`);
    const warn = (text: string): void => io.err(`${io.paintErr("yellow", printable(text))}\n`);
    const position = flags.position === undefined ? null : parsePosition(flags.position);
    if (position === undefined) throw new FleetError("usage", "--position takes degrees, such as 46.02,7.75.");
    const hasManifests = flags.file !== DEFAULT_MANIFESTS || existsSync(flags.file);
    const fleet = hasManifests ? loadFleet(flags.file, (problem) => warn(formatProblem(problem))) : undefined;
    const agent = fleet && (fleet.agents.length > 0 || flags.site) ? chooseAgent(fleet, flags.site) : undefined;
    if (!agent?.bots) note("No bots are declared, so these are the defaults. fleet init agent declares some.");

    const log: Logger = {
      debug() {},
      info() {},
      warn: (text) => warn(`log: ${text}`),
      error: (text) => warn(`log: ${text}`),
      child: () => log,
    };
    const trial = await startTrial(agent?.bots ?? DEFAULT_BOTS, {
      ...{ clock: systemClock, log, position, isPublic: flags.public },
      readSecret: secretReader(flags.file, io.env),
      gateway: fleet?.nodes.get(agent?.node ?? ""),
    });
    if (args.length === 0 && io.ask) note("Try !help. An empty line ends.");
    try {
      for await (const message of args.length > 0 ? args : linesOf(io)) {
        if (Buffer.byteLength(message) > MAX_MESSAGE_BYTES) {
          warn(`That is more than the ${MAX_MESSAGE_BYTES} bytes that a message can have.`);
          continue;
        }
        const parts = await trial.say(message);
        if (parts.length === 0) note("(no answer)");
        for (const part of parts) io.out(`${part.split("\n").map(printable).join("\n")}\n`);
      }
    } finally {
      trial.close();
    }
  },
});

async function* linesOf({ ask }: Io): AsyncGenerator<string> {
  if (ask) for (let line = await ask("> "); line; line = await ask("> ")) yield line;
  else
    yield* decodeText(await readStdin(MAX_INPUT_BYTES), "stdin")
      .split("\n")
      .filter((line) => line.trim());
}
