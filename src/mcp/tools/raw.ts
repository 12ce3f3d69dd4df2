import { z } from "zod";
import { runVendor } from "../../workbench/vendor/raw.ts";
import { isHarmless, mayErase, needsBoard, takePort } from "../../workbench/vendor/raw-arguments.ts";
import { LOCKOUT, RAN, USB_DEVICE } from "../fields.ts";
import { defineTool } from "../tool.ts";

const ARGS = {
  args: z
    .array(z.string().max(4096))
    .min(1)
    .max(64)
    .describe("One word each, with no shell. A file must end in .bin, .uf2, .hex, .elf or .zip."),
};
const UNCHECKED =
  "No image is checked, and all but help and queries need confirm. A failure is a result, with its exitCode.";

export const RAW_TOOLS = {
  esptool_raw: defineTool({
    description: `Runs esptool with these arguments, and adds --port. ${UNCHECKED}`,
    effect: "destroys",
    isHarmless: ({ args }) => isHarmless("esptool", takePort(args).rest),
    input: { ...ARGS, ...USB_DEVICE, ...LOCKOUT },
    output: RAN,
    run(input, call) {
      const { port = input.port, rest } = takePort(input.args);
      if (!needsBoard(rest)) return runVendor(call.bench, "esptool", rest);
      return call.onPort({ node: input.node, port }, async (path) => {
        if (mayErase(rest)) await call.guardErase(path, input.allow_lockout);
        return runVendor(call.bench, "esptool", rest, path);
      });
    },
  }),

  nrfutil_raw: defineTool({
    description: `Runs adafruit-nrfutil with these arguments. ${UNCHECKED}`,
    effect: "destroys",
    isHarmless: ({ args }) => isHarmless("nrfutil", args),
    input: ARGS,
    output: RAN,
    run({ args }, call) {
      const { port, rest } = takePort(args);
      if (port === undefined) return runVendor(call.bench, "nrfutil", rest);
      return call.onPort({ port }, (path) => runVendor(call.bench, "nrfutil", rest, path));
    },
  }),

  picotool_raw: defineTool({
    description: `Runs picotool with these arguments. ${UNCHECKED}`,
    effect: "destroys",
    isHarmless: ({ args }) => isHarmless("picotool", args),
    input: ARGS,
    output: RAN,
    run: ({ args }, { bench }) => runVendor(bench, "picotool", args),
  }),
};
