import { FleetError, failureOf, hasCode } from "../../support/errors.ts";
import type { Bench } from "../bench.ts";
import type { Partition } from "../image/contents.ts";
import type { Image } from "../image/image.ts";
import type { Ran } from "../programs/run.ts";
import { portInSocket, usbPortAt } from "../usb/ports.ts";
import { touchPort } from "../usb/touch.ts";
import { type ChipInfo, type Esptool, esptoolOn } from "../vendor/esptool.ts";

/** With these, the ESP32 itself is the USB device. */
const NATIVE_USB = ["303a", "2886", "239a"];

export interface EspOptions {
  /** In hexadecimal. A chip with another is refused. */
  mac?: string;
  /** Called when every check has passed, before the first byte is written. */
  onWrite?: () => void;
}

/** Asks the chip what it is, and writes the image if it fits. A factory image erases everything first. */
export async function writeEsp(bench: Bench, port: string, image: Image, options: EspOptions = {}): Promise<Ran> {
  const { esptool, info } = await reachBootloader(bench, port);
  const isFactory = image.format === "factory";
  const partitions = image.partitions ?? (await esptool.readPartitions());
  const app = partitions.find(({ use }) => use === "app");
  const misfit = findMisfit(image, info, partitions, app, options.mac);
  if (misfit) {
    // This restarts the radio, which would otherwise stay in its bootloader.
    await failureOf(() => esptool.chipInfo());
    throw new FleetError("wrong-radio", `Nothing was written. ${misfit}`);
  }
  options.onWrite?.();
  const files = [
    { offset: isFactory ? 0 : (app?.offset ?? 0), path: image.path },
    ...image.companions.map(({ path, partition }) => ({ offset: partition.offset, path })),
  ];
  return esptool.write(image.chip, files, { erase: isFactory });
}

/** What a factory image goes without, for want of files beside it. */
export function missingCompanions({ partitions = [], companions }: Image): string[] {
  const lacks = (use: Partition["use"]): boolean =>
    partitions.some((each) => each.use === use) && !companions.some(({ partition }) => partition.use === use);
  return [
    ...(lacks("updater") ? ["No OTA loader lies beside the image, so the radio will take updates only by cable."] : []),
    ...(lacks("files") ? ["No littlefs file lies beside the image, so the radio will start with an empty one."] : []),
  ];
}

function findMisfit(
  image: Image,
  info: ChipInfo,
  partitions: Partition[],
  app?: Partition,
  mac?: string,
): string | undefined {
  const megabytes = (bytes: number): string => `${Number((bytes / 2 ** 20).toFixed(2))} MB`;
  const end = Math.max(...partitions.map(({ offset, size }) => offset + size));
  if (info.chip !== image.chip) return `The image is for an ${image.chip}, and the chip is an ${info.chip}.`;
  if (mac && info.mac && info.mac.replaceAll(":", "").toLowerCase() !== mac)
    return `The chip on this port has the MAC address ${info.mac}, so it is another board than the radio that was saved.`;
  if (!app) return "The board has no partitions, so an update would not start. Use the .factory.bin.";
  if (info.flashBytes && end > info.flashBytes)
    return `The partitions need ${megabytes(end)} of flash, and the board has ${megabytes(info.flashBytes)}.`;
  if (image.program.length <= app.size) return undefined;
  return `The program has ${megabytes(image.program.length)}, and the board's partition ${megabytes(app.size)}. Use the .factory.bin.`;
}

/** esptool resets most boards by itself. One with native USB may need the touch, and then has another port. */
async function reachBootloader(bench: Bench, port: string): Promise<{ esptool: Esptool; info: ChipInfo }> {
  const usb = await usbPortAt(port);
  const reach = async (path: string): Promise<{ esptool: Esptool; info: ChipInfo }> => {
    const esptool = await esptoolOn(bench, path);
    return { esptool, info: await esptool.chipInfo({ stay: true }) };
  };
  try {
    return await reach(port);
  } catch (error) {
    const isWorthTouching = usb && NATIVE_USB.includes(usb.vendorId) && !bench.signal?.aborted;
    const now = isWorthTouching && hasCode(error, "refused", "timeout") && (await portInSocket(usb));
    if (!now) throw error;
    return reach((await touchPort(bench.clock, now.path)).port?.path ?? now.path);
  }
}
