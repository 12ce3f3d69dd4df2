import { defineCommand } from "../command.ts";
import { FLEET_FLAGS } from "../flags.ts";
import { untilStopped } from "../io.ts";

export default defineCommand({
  description:
    "Serves the fleet and the workbench to an assistant, with the Model Context Protocol on stdin and stdout.",
  flags: {
    "read-only": { type: "boolean", help: "Offer only the tools that change nothing" },
    "include-secrets": { type: "boolean", help: "Show channel keys, channel URLs and passwords to the assistant" },
    ...FLEET_FLAGS,
  },
  examples: ["fleet mcp -f /home/pi/mesh/fleet", "fleet mcp --read-only"],
  async run({ flags }, io) {
    const { serveStdio } = await import("../../mcp/stdio.ts");
    const warn = (line: string): void => io.err(`${line}\n`);
    if (io.ask) warn("This waits for an MCP client on stdin. Name it in your assistant's settings. Ctrl-C ends it.");
    const options = {
      file: flags.file,
      stateFolder: flags["state-dir"],
      env: io.env,
      readOnly: flags["read-only"],
      includeSecrets: flags["include-secrets"],
      trace: flags.debug ? (node: string, layer: string, line: string) => warn(`${node} ${layer}: ${line}`) : undefined,
    };
    await serveStdio(options, untilStopped(), warn);
  },
});
