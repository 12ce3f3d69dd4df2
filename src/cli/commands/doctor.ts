import { defaultStateFolder } from "../../manifest/files.ts";
import { hasWay, type NodeSpec } from "../../manifest/fleet.ts";
import { FleetError } from "../../support/errors.ts";
import { count, formatJson, padCells, printable } from "../../support/text.ts";
import { writeFileAtomically } from "../../support/write-file.ts";
import { type Check, examiner, tally } from "../../workbench/doctor/check.ts";
import { checkFiles } from "../../workbench/doctor/files.ts";
import { renderJunit } from "../../workbench/doctor/junit.ts";
import { checkLinks, checkPrograms } from "../../workbench/doctor/machine.ts";
import { checkMesh } from "../../workbench/doctor/mesh.ts";
import { checkReboot } from "../../workbench/doctor/reboot.ts";
import { defineCommand } from "../command.ts";
import { CONNECT_FLAGS, FLEET_FLAGS, FORMAT_FLAG, SELECT_FLAGS, YES_FLAG } from "../flags.ts";
import { confirm, type Io } from "../io.ts";
import { openBench } from "../open-bench.ts";
import { chooseNodes, openFleet } from "../open-fleet.ts";
import { RESULT_VERSION } from "./node/print.ts";

const MARKS = { pass: ["green", "ok"], warn: ["yellow", "warn"], fail: ["red", "FAIL"], skip: ["dim", "-"] } as const;

export default defineCommand({
  description:
    "Checks this computer's permissions, Bluetooth, helper programs and secrets. With --mesh, it tests the radios instead.",
  args: "[NODE…]",
  flags: {
    mesh: {
      type: "boolean",
      help: "Send texts, traceroutes and telemetry requests between the nodes, and restart each",
    },
    "no-reboot": { type: "boolean", help: "With --mesh, restart no node" },
    ...YES_FLAG,
    tag: SELECT_FLAGS.tag,
    junit: { type: "string", hint: "FILE", help: "Also write a JUnit report" },
    format: { ...FORMAT_FLAG.format, choices: ["text", "json", "junit"] },
    ...CONNECT_FLAGS,
    ...FLEET_FLAGS,
  },
  examples: ["fleet doctor", "fleet doctor --mesh", "fleet doctor --mesh --tag bench --yes --junit mesh.xml"],
  async run({ args, flags }, io) {
    if (!flags.mesh && (args.length + flags.tag.length > 0 || flags["no-reboot"] || flags.connect))
      throw new FleetError("usage", "Nodes, --tag, --connect and --no-reboot go with --mesh.");
    const bench = openBench(io);
    const checks: Check[] = [];
    const opened = flags.mesh ? openFleet(flags, io) : undefined;
    const record = examiner(bench.clock, (check) => {
      opened?.progress.clear();
      checks.push(check);
      if (flags.format === "text") io.out(describeCheck(io, check));
    });
    const examine: typeof record = (group, name, work) => {
      opened?.progress.update(name, group);
      return record(group, name, work);
    };
    if (opened) {
      const { context } = opened;
      const nodes = chooseNodes(context.fleet, args, flags);
      await insistOnConsent(io, nodes, flags);
      // A report that cannot be written must not come to light after an hour of tests.
      if (flags.junit !== undefined) writeFileAtomically(flags.junit, "");
      const answered = await checkMesh(examine, context, nodes);
      for (const node of flags["no-reboot"] ? [] : answered) await checkReboot(examine, context, node);
    } else {
      const fleet = await checkFiles(examine, flags.file, flags["state-dir"] ?? defaultStateFolder(flags.file), io.env);
      await checkLinks(examine, [...(fleet?.nodes.values() ?? [])]);
      await checkPrograms(examine, bench);
    }
    const { pass, warn, fail, skip } = tally(checks);
    if (flags.format === "json") io.out(formatJson({ version: RESULT_VERSION, checks }));
    else if (flags.format === "junit") io.out(renderJunit(checks));
    else io.out(`\nDoctor: ${pass} passed, ${fail} failed, ${count(warn, "warning")}, ${skip} skipped.\n`);
    if (flags.junit !== undefined) writeFileAtomically(flags.junit, renderJunit(checks));
    return fail > 0 ? 1 : 0;
  },
});

async function insistOnConsent(
  io: Io,
  nodes: NodeSpec[],
  flags: { yes: boolean; "no-reboot": boolean },
): Promise<void> {
  const reached = nodes.filter(hasWay).length;
  if (reached === 0) throw new FleetError("usage", "There is nothing to test: no node has connect or via.");
  if (flags.yes) return;
  const restarts = flags["no-reboot"] ? "" : `, and restarts ${count(reached, "node")}`;
  const effect = `This sends test texts that people on the mesh will see${restarts}.`;
  if (!io.ask) throw new FleetError("usage", `${effect} There is no terminal to ask on. Add --yes.`);
  if (!(await confirm(io, `${effect} Go on?`))) throw new FleetError("usage", "Nothing was sent.");
}

function describeCheck(io: Io, { group, name, status, detail }: Check): string {
  const [colour, mark] = MARKS[status];
  const lines = detail.split("\n").map(printable).join("\n        ");
  return `${io.paintOut(colour, padCells(mark, 4))}  ${padCells(printable(`${group}: ${name}`), 32)}  ${lines}\n`;
}
