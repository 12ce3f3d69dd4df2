import { z } from "zod";
import { readImageAs } from "../../workbench/image/image.ts";
import { expandPath } from "../../workbench/programs/find.ts";
import { esptoolOn } from "../../workbench/vendor/esptool.ts";
import { sendPackage } from "../../workbench/vendor/nrfutil.ts";
import { loadPico, picoInfo } from "../../workbench/vendor/picotool.ts";
import type { Call } from "../call.ts";
import { LOCKOUT, number, path, RAN, text, texts, USB_DEVICE } from "../fields.ts";
import { defineTool, object } from "../tool.ts";

/** picotool finds its board by itself, and one in its bootloader has no port. A radio that is named must still be on USB. */
async function insistOnUsb(call: Call, device: { node?: string; port?: string }): Promise<void> {
  if (device.node !== undefined || device.port !== undefined) call.bench.holds.insistOnFree(await call.portOf(device));
}

export const VENDOR_TOOLS = {
  esptool_chip_info: defineTool({
    description: "An ESP32's chip, MAC address and flash size. This restarts the radio.",
    effect: "writes",
    input: USB_DEVICE,
    output: {
      chip: z.string(),
      description: z.string(),
      features: texts,
      crystalMhz: number,
      mac: text,
      flashBytes: number,
    },
    run: (device, call) => call.onPort(device, async (port) => (await esptoolOn(call.bench, port)).chipInfo()),
  }),

  esptool_erase_flash: defineTool({
    description:
      "Erases an ESP32 whole: firmware, keys and settings. It does not start again until it gets a factory image.",
    effect: "destroys",
    input: { ...USB_DEVICE, ...LOCKOUT },
    output: { ...RAN, notes: texts },
    run: (input, call) =>
      call.onPort(input, async (port) => {
        const notes = await call.guardErase(port, input.allow_lockout);
        return { ...(await (await esptoolOn(call.bench, port)).erase()), notes };
      }),
  }),

  nrfutil_dfu: defineTool({
    description: "Sends a DFU package to an nRF52 that is in its bootloader. Use the port that touch_1200bps reports.",
    effect: "destroys",
    input: { package_path: path.describe("A firmware's .zip"), ...USB_DEVICE },
    output: RAN,
    async run(input, call) {
      const image = readImageAs(expandPath(input.package_path, call.bench.env), "dfu", "nrf52");
      return call.onPort(input, (port) => sendPackage(call.bench, port, image.path));
    },
  }),

  picotool_info: defineTool({
    description: "Describes each RP2040 or RP2350 that is in its bootloader.",
    effect: "reads",
    input: USB_DEVICE,
    output: { sections: z.array(object({ title: z.string(), values: z.record(z.string(), z.string()) })) },
    run: (device, call) => insistOnUsb(call, device).then(() => picoInfo(call.bench)),
  }),

  picotool_load: defineTool({
    description: "Writes a UF2 file to the one RP2040 or RP2350 that is in its bootloader, verifies it and starts it.",
    effect: "destroys",
    input: { uf2_path: path },
    output: RAN,
    run: async ({ uf2_path }, { bench }) =>
      loadPico(bench, readImageAs(expandPath(uf2_path, bench.env), "uf2", "rp2").path),
  }),
};
