import type { Context } from "../../apply/context.ts";
import { openSerialPort } from "../../link/serial/port.ts";
import type { NodeSpec } from "../../manifest/fleet.ts";
import { within } from "../../support/clock.ts";
import { FleetError } from "../../support/errors.ts";
import type { Bench } from "../bench.ts";
import type { Image } from "../image/image.ts";
import { findProgram, needProgram } from "../programs/find.ts";
import { touchPort } from "../usb/touch.ts";
import { SOFT_DEVICES, sendPackage, withPackage } from "../vendor/nrfutil.ts";
import { awaitPico, loadPico } from "../vendor/picotool.ts";
import { type Found, withRadioAt } from "./prepare.ts";
import { writeDrive } from "./write-drive.ts";
import { writeEsp } from "./write-esp.ts";

export type Method = "esptool" | "nrfutil" | "picotool" | "drive";

export interface Writing {
  method: Method;
  drive?: string;
  mac?: string;
  /** Called before the first byte is written. */
  onWrite: () => void;
}

/** A program is preferred to a drive: it is sure of its board, and a computer without a desktop mounts nothing. */
export function chooseMethod({ format, chip, address }: Image, env: NodeJS.ProcessEnv, drive?: string): Method {
  if (format !== "uf2" && drive !== undefined) throw new FleetError("usage", "--drive takes only a .uf2 image.");
  if (format !== "uf2") {
    const program = format === "dfu" ? "nrfutil" : "esptool";
    needProgram(program, env);
    return program;
  }
  const program = chip === "nrf52840" ? "nrfutil" : "picotool";
  const canConvert = program === "picotool" || SOFT_DEVICES.has(address ?? 0);
  return drive === undefined && canConvert && findProgram(program, env) ? program : "drive";
}

/** Gets the board into its bootloader and writes the image. */
export async function writeImage(
  bench: Bench,
  context: Context,
  node: NodeSpec,
  { port, usb, live, silence }: Found,
  image: Image,
  { method, drive, mac, onWrite }: Writing,
): Promise<void> {
  const needPort = async (): Promise<string> => {
    if (port === undefined) throw new FleetError("unreachable", silence ?? `${node.name} has no port.`);
    // The programs would talk over another client.
    await (await openSerialPort(port)).close();
    return port;
  };
  /** Gives the bootloader's port. A board that was silent may be in there already. */
  const touch = async (awaitPort: boolean): Promise<string> => {
    const touched = await touchPort(bench.clock, await needPort(), { awaitPort });
    if (touched.restarted || !live) return touched.port?.path ?? touched.formerPort;
    const advice = `Check that it is an ${image.chip}, or start the bootloader with the board's button and flash again.`;
    throw new FleetError("refused", `Nothing was written: the radio did not go into its bootloader. ${advice}`);
  };
  const send = async (path: string): Promise<void> => {
    const bootloader = await touch(true);
    onWrite();
    await sendPackage(bench, bootloader, path);
  };
  // The touch starts an nRF52's bootloader without its drive. This request starts it with.
  const askForDrive = async (): Promise<void> =>
    withRadioAt(context, node, { port: await needPort() }, async (access) => {
      const { admin, session } = await access.connection();
      await admin.tell({ case: "enterDfuModeRequest", value: true });
      await within(bench.clock, 3000, session.ended);
    });

  if (method === "esptool") await writeEsp(bench, await needPort(), image, { mac, onWrite });
  else if (method === "nrfutil") await (image.format === "dfu" ? send(image.path) : withPackage(bench, image, send));
  else if (method === "drive") await writeDrive(bench.clock, image, { drive, enter: live && askForDrive, onWrite });
  else {
    if (usb) await touch(false);
    await awaitPico(bench);
    onWrite();
    await loadPico(bench, image.path);
  }
}
