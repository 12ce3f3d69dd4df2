import { z } from "zod";
import { loadFleet } from "../../manifest/load.ts";
import { findNode } from "../../manifest/select.ts";
import { getBoard } from "../../workbench/firmware/boards.ts";
import { uploadFirmware } from "../../workbench/firmware/build.ts";
import { flashBuild } from "../../workbench/flash/flash-build.ts";
import { flashNode, planFlash } from "../../workbench/flash/flash-node.ts";
import { readImage } from "../../workbench/image/image.ts";
import { expandPath } from "../../workbench/programs/find.ts";
import { parsePort } from "../../workbench/usb/ports.ts";
import { touchPort } from "../../workbench/usb/touch.ts";
import {
  BOARD,
  DEFINES,
  flag,
  LOCKOUT,
  name,
  path,
  RAN,
  REPORT,
  text,
  texts,
  USB_DEVICE,
  USERPREFS,
} from "../fields.ts";
import { defineTool, object } from "../tool.ts";

const ESP = { ...BOARD, ...USB_DEVICE, ...USERPREFS, skip_build: flag("Flash what was built last") };
const WRITTEN = { ...RAN, image: z.string(), notes: texts };

export const FLASH_TOOLS = {
  flash_node: defineTool({
    description:
      "The safe way to flash a node of the manifests: checks the image against its board, saves its key and settings, flashes, restores what was lost, and applies its manifest.",
    effect: "destroys",
    isHarmless: ({ dry_run }) => dry_run,
    input: {
      node: name,
      image: path.describe("A .bin, .uf2 or DFU .zip, from a release or from build"),
      port: USB_DEVICE.port.describe("Its serial port, if the manifests give another way to it"),
      dry_run: flag("Only check the image against the radio"),
      force: flag("Take an image for another board, or outside the node's firmware range"),
      no_backup: flag("Flash a radio that cannot be read first"),
      ...LOCKOUT,
    },
    output: {
      from: text,
      to: z.string(),
      erases: z.boolean(),
      notes: texts,
      identity: z.enum(["kept", "restored", "unknown"]).optional(),
      apply: object(REPORT).optional(),
    },
    async run(input, call) {
      const { bench } = call;
      const image = readImage(expandPath(input.image, bench.env));
      const context = call.context(loadFleet(call.options.file), { isHolder: true });
      const declared = findNode(context.fleet, input.node);
      const node = input.port === undefined ? declared : { ...declared, address: parsePort(input.port) };
      const options = { force: input.force, noBackup: input.no_backup, allowLockout: input.allow_lockout };
      return (input.dry_run ? planFlash : flashNode)(bench, context, node, image, options);
    },
  }),

  pio_flash: defineTool({
    description:
      "Builds a board's firmware and uploads it with PlatformIO, for any architecture. Nothing is saved or checked.",
    effect: "destroys",
    input: { ...BOARD, ...USB_DEVICE, ...DEFINES, ...USERPREFS },
    output: RAN,
    run: (input, call) =>
      call.onPort(input, async (port) =>
        uploadFirmware(call.bench, await getBoard(call.bench, input.env), port, input.build_flags),
      ),
  }),

  erase_and_flash: defineTool({
    description:
      "Builds an ESP32 board's firmware, erases the board with its keys and settings, and writes the factory image.",
    effect: "destroys",
    input: { ...ESP, ...LOCKOUT },
    output: WRITTEN,
    run: (input, call) =>
      call.onPort(input, async (port) => {
        const allowed = await call.guardErase(port, input.allow_lockout);
        const written = await flashBuild(call.bench, input.env, port, { erase: true, skipBuild: input.skip_build });
        return { ...written, notes: [...allowed, ...written.notes] };
      }),
  }),

  update_flash: defineTool({
    description: "Builds an ESP32 board's firmware and writes only the program. Keys and settings stay.",
    effect: "destroys",
    input: ESP,
    output: WRITTEN,
    run: (input, call) =>
      call.onPort(input, (port) =>
        flashBuild(call.bench, input.env, port, { erase: false, skipBuild: input.skip_build }),
      ),
  }),

  touch_1200bps: defineTool({
    description:
      "Sends a board with native USB into its bootloader, and reports the port that appears. It is off the air until it is flashed or reset.",
    effect: "destroys",
    input: {
      ...USB_DEVICE,
      settle_ms: z.number().int().min(0).max(5000).default(250).describe("How long the port stays open"),
    },
    output: {
      formerPort: z.string(),
      restarted: z.boolean(),
      port: object({ path: z.string(), vendorId: z.string(), productId: z.string() })
        .nullable()
        .describe("An RP2040's bootloader has none"),
    },
    run: (input, call) =>
      call.onPort(input, (port) => touchPort(call.bench.clock, port, { settleMs: input.settle_ms })),
  }),
};
