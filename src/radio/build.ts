import type { Build } from "../firmware/device.ts";
import { type DeviceMetadata, DisplayMode, ExcludedModules } from "../firmware/protobufs.ts";
import type { Settings } from "../firmware/settings.ts";
import { supportedVersion } from "./handshake.ts";

/** What a radio is, from what it says of itself. */
export function buildOf(nodeNumber: number, metadata: DeviceMetadata, settings: Settings): Build {
  return {
    version: supportedVersion(metadata.firmwareVersion),
    nodeNumber,
    noCannedMessages: (metadata.excludedModules & ExcludedModules.CANNEDMSG_CONFIG) !== 0,
    noNetwork: !metadata.hasWifi && !metadata.hasEthernet,
    // Any other radio has left this mode by the time it can be asked.
    colorScreen: settings.config.display.displaymode === DisplayMode.COLOR,
  };
}
