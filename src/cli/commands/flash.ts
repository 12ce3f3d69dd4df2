import type { NodeSpec } from "../../manifest/fleet.ts";
import { renderText } from "../../plan/render-text.ts";
import { hasFailures } from "../../plan/report.ts";
import { FleetError } from "../../support/errors.ts";
import { printable } from "../../support/text.ts";
import type { FlashPlan } from "../../workbench/flash/check.ts";
import { type Flashed, flashNode, planFlash } from "../../workbench/flash/flash-node.ts";
import { readImage } from "../../workbench/image/image.ts";
import { defineCommand } from "../command.ts";
import { CONNECT_FLAGS, FLEET_FLAGS, FORMAT_FLAG, LOCKOUT_FLAG, YES_FLAG } from "../flags.ts";
import { confirm } from "../io.ts";
import { openBench, untilInterrupted } from "../open-bench.ts";
import { chooseNodes, openFleet } from "../open-fleet.ts";
import { printResult } from "./node/print.ts";

const INTERRUPTED =
  "Interrupted. If the flash had begun, the radio's key and settings are saved: run this again to finish.";
const METHODS = {
  esptool: "with esptool",
  nrfutil: "with adafruit-nrfutil",
  picotool: "with picotool",
  drive: "through its bootloader's drive",
};
const IDENTITIES = { kept: " It kept its key.", restored: " It lost its key, and has it back.", unknown: "" };

export default defineCommand({
  description:
    "Checks an image against a node's board, saves its key and settings, flashes it, restores what was lost, and applies its manifest.",
  args: "NODE",
  flags: {
    image: { type: "string", hint: "FILE", help: "The firmware: a release's .bin, .uf2 or DFU .zip" },
    ...YES_FLAG,
    "dry-run": { type: "boolean", help: "Only check the image against the radio" },
    force: { type: "boolean", help: "Take an image for another board, or outside the node's firmware range" },
    "no-backup": { type: "boolean", help: "Flash a radio that cannot be read first, such as a blank one" },
    drive: {
      type: "string",
      hint: "PATH",
      help: "Copy a .uf2 onto the bootloader's drive, which will be mounted here",
    },
    connect: CONNECT_FLAGS.connect,
    ...LOCKOUT_FLAG,
    ...FORMAT_FLAG,
    ...FLEET_FLAGS,
  },
  examples: [
    "fleet flash gateway --image firmware-rak4631-2.7.26.54e0d8d.uf2",
    "fleet flash ridge --connect serial://auto --image firmware-heltec-v3-2.7.26.54e0d8d.bin --dry-run",
  ],
  async run({ args, flags }, io) {
    if (flags.image === undefined)
      throw new FleetError("usage", "fleet flash needs --image FILE. See fleet flash --help.");
    const image = readImage(flags.image);
    const { context, progress } = openFleet(flags, io);
    const [node] = chooseNodes(context.fleet, args, { ...flags, "allow-self-signed": false }) as [NodeSpec];
    const onOutput = (line: string): void => (flags.debug ? io.err(`${line}\n`) : progress.update(node.name, line));
    const bench = { ...openBench(io, flags), onOutput };
    const options = { ...flags, noBackup: flags["no-backup"], allowLockout: flags["allow-lockout"] };
    if (flags["dry-run"]) {
      const plan = await planFlash(bench, context, node, image, options).finally(progress.clear);
      printResult(io, flags, plan, describePlan(plan));
      return 0;
    }
    let shownNotes = 0;
    const ask = async (plan: FlashPlan): Promise<void> => {
      progress.clear();
      shownNotes = plan.notes.length;
      io.err(`${describePlan(plan).join("\n")}\n`);
      if (flags.yes) return;
      if (!io.ask) throw new FleetError("usage", "Nothing was written: there is no terminal to ask on. Add --yes.");
      if (!(await confirm(io, "Flash it, and then apply its manifest?")))
        throw new FleetError("usage", "Nothing was written.");
    };
    const flashing = (): Promise<Flashed> => flashNode(bench, context, node, image, { ...options, confirm: ask });
    const done = await untilInterrupted(io, INTERRUPTED, flashing).finally(progress.clear);
    const saved = done.snapshot === null ? "" : ` Snapshot ${done.snapshot} has it as it was.`;
    const lines = [
      `${node.name} runs ${done.to}.${IDENTITIES[done.identity]}${saved}`,
      ...done.notes.slice(shownNotes),
    ];
    const report = renderText(done.apply, "apply", { paint: io.paintOut }).trimEnd();
    printResult(io, flags, done, [...lines.map(printable), "", report]);
    return hasFailures(done.apply) ? 1 : 0;
  },
});

function describePlan({ name, id, port, board, from, to, method, erases, notes }: FlashPlan): string[] {
  const effect = erases ? "Everything on it is erased first" : "Only the program is written";
  return [
    [name, id, port, board].filter(Boolean).join("  "),
    `    firmware  ${from ?? "?"} → ${to}`,
    `    ${effect}, ${METHODS[method]}.`,
    ...(erases && id ? ["    Its key and settings are saved before, and written back after."] : []),
    ...notes.map((note) => `    ${note}`),
  ].map(printable);
}
