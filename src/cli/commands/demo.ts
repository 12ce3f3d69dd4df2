import { renderText } from "../../plan/render-text.ts";
import { hasFailures } from "../../plan/report.ts";
import { FleetError, hasCode } from "../../support/errors.ts";
import { defineCommand } from "../command.ts";
import { type Io, untilStopped } from "../io.ts";

const USUAL_PORT = 8880;

export default defineCommand({
  description:
    "Plans, applies and verifies a small fleet of virtual radios. It asks nothing and writes no file. With --watch, it runs the agent and its dashboard on a virtual mesh until it is stopped.",
  flags: {
    watch: { type: "boolean", help: "Run the agent on a lively virtual mesh, and print the dashboard's URL" },
    port: {
      type: "integer",
      range: [0, 65_535],
      help: `The dashboard's port (default ${USUAL_PORT}). With 0, any free one`,
    },
    "state-dir": { type: "string", hint: "PATH", help: "A folder in which --watch keeps its history for the next run" },
  },
  examples: ["fleet demo", "fleet demo --watch", "fleet demo --watch --port 0 --state-dir /tmp/demo"],
  async run({ flags }, io) {
    if (flags.watch) return watch(flags.port ?? USUAL_PORT, flags["state-dir"], io);
    if (flags.port !== undefined || flags["state-dir"] !== undefined) {
      throw new FleetError("usage", "--port and --state-dir need --watch.");
    }
    const { tellStory } = await import("../../demo/story.ts");
    let hasFailed = false;
    await tellStory({
      heading: (text) => io.out(`${io.paintOut("bold", text)}\n\n`),
      text: (text) => io.out(`${text.replace(/^(?=.)/gm, "    ")}\n`),
      report(report, kind) {
        hasFailed ||= hasFailures(report);
        io.out(`${renderText(report, kind, { paint: io.paintOut, brief: kind === "apply" })}\n`);
      },
    });
    return hasFailed ? 1 : 0;
  },
});

async function watch(port: number, stateDir: string | undefined, io: Io): Promise<number> {
  const stopped = untilStopped();
  const { startDemo } = await import("../../demo/watch.ts");
  const { servePage } = await import("../../web/serve.ts");
  const demo = await startDemo({ port, stateDir, page: servePage, log: io.err }).catch((error: unknown) => {
    throw hasCode(error, "refused")
      ? new FleetError("refused", error.message.replace("Change agent.http", "Choose another --port"))
      : error;
  });
  io.out(`The dashboard is ready at ${demo.url}\n`);
  io.err("Write to Valley Hut, and it answers. North Ridge drifts now and then. Stop with Ctrl+C.\n");
  await stopped;
  await demo.stop();
  return 0;
}
