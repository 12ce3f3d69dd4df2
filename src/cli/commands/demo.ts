import { tellStory } from "../../demo/story.ts";
import { renderText } from "../../plan/render-text.ts";
import { hasFailures } from "../../plan/report.ts";
import { defineCommand } from "../command.ts";

export default defineCommand({
  description: "Plans, applies and verifies a small fleet of virtual radios. It asks nothing and writes no file.",
  flags: {},
  examples: ["fleet demo"],
  async run(_, io) {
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
