import type { Build } from "../firmware/device.ts";
import { type DeviceMetadata, DisplayMode, ExcludedModules } from "../firmware/protobufs.ts";
import type { Settings } from "../firmware/settings.ts";
import { formatVersion, NEWEST_VERSION, OLDEST_VERSION, parseVersion, type Version } from "../firmware/version.ts";
import { FleetError } from "../support/errors.ts";
import { quote } from "../support/text.ts";

/** What a radio is, from what it says of itself. */
export function buildOf(nodeNumber: number, metadata: DeviceMetadata, settings: Settings, pioEnv?: string): Build {
  return {
    version: supportedVersion(metadata.firmwareVersion),
    nodeNumber,
    noCannedMessages: (metadata.excludedModules & ExcludedModules.CANNEDMSG_CONFIG) !== 0,
    noNetwork: !metadata.hasWifi && !metadata.hasEthernet,
    // Any other radio has left this mode by the time it can be asked. Builds that have it are named for their screen.
    colorScreen: settings.config.display.displaymode === DisplayMode.COLOR || /-tft\b/.test(pioEnv ?? ""),
    pioEnv,
  };
}

/** The version in a radio's metadata. One that is too old, or unreadable, is refused. */
export function supportedVersion(text: string): Version {
  const version = parseVersion(text);
  if (version !== undefined && version >= OLDEST_VERSION) return version;
  const range = `${formatVersion(OLDEST_VERSION)} to ${formatVersion(NEWEST_VERSION)}`;
  throw new FleetError(
    "unsupported",
    `The radio runs firmware ${quote(text)}, and fleet knows ${range}. Update the firmware.`,
  );
}
