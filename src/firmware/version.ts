/** A firmware release as one comparable number: 2.7.26 is 2_007_026. */
export type Version = number;

/** Reads `2.7.26` or `2.7.26.54e0d8d`. */
export function parseVersion(text: string): Version | undefined {
  const parts = /^v?(\d{1,3})\.(\d{1,3})\.(\d{1,3})(?!\d)/.exec(text);
  return parts ? Number(parts[1]) * 1e6 + Number(parts[2]) * 1e3 + Number(parts[3]) : undefined;
}

export function formatVersion(version: Version): string {
  return `${Math.floor(version / 1e6)}.${Math.floor(version / 1e3) % 1e3}.${version % 1e3}`;
}

export const OLDEST_VERSION: Version = 2_005_000;
/** The newest release whose rules are all modelled. Later ones get these, and what is known of 2.8. */
export const NEWEST_VERSION: Version = 2_007_026;

/** The first release with each behaviour, found by comparing the source of every tag from 2.5.0 to 2.7.26. */
const SINCE = {
  routerMustRebroadcast: 2_005_007,
  telemetryFloor: 2_005_008,
  batteryShutdownFloor: 2_005_013,
  neighborFloorAtBoot: 2_005_013,
  mqttChecked: 2_005_023,
  licenceStripsKeys: 2_006_000,
  nextHopRouting: 2_006_000,
  managedNeedsAdminKey: 2_006_002,
  veryLongSlowRemoved: 2_006_005,
  contacts: 2_006_008,
  mapReportFloor: 2_006_008,
  nodesOnlyHandshake: 2_006_008,
  repeaterKeepsScreen: 2_006_008,
  unmessagable: 2_006_008,
  keysNeedRegion: 2_006_011,
  blankNamesRefused: 2_006_012,
  cannedAlwaysLoaded: 2_007_000,
  colorModeStopsBluetooth: 2_007_000,
  intervalCap: 2_007_000,
  rolesSetTelemetry: 2_007_000,
  colorModeResetAtBoot: 2_007_002,
  cannedEnablesItself: 2_007_004,
  gpsOffClearsPosition: 2_007_004,
  serialChecked: 2_007_004,
  modulesStopBluetoothInTransaction: 2_007_004,
  tripleClickWithoutReboot: 2_007_004,
  remoteWritesUnanswered: 2_007_006,
  adminBecomesFavourite: 2_007_010,
  lowerEu433Power: 2_007_011,
  modemNumbersChecked: 2_007_011,
  repeaterRemoved: 2_007_011,
  rootFollowsRegion: 2_007_012,
  directTextsNeedPki: 2_007_014,
  codingRateOverridesPreset: 2_007_018,
  positionFloor: 2_007_018,
  presetCopiedAtBoot: 2_007_019,
  unknownKeyRefused: 2_007_019,
  lateRouterIsRouter: 2_007_020,
  statusMessage: 2_007_020,
  telemetryFloorOnAnyChannel: 2_007_020,
  widerModemNumbers: 2_007_020,
  routerFloors: 2_007_021,
  thailandDutyCycle: 2_007_021,
  neighborFloorOnWrite: 2_007_024,
  // From the development branch as of July 2026.
  accelerometerOptional: 2_008_000,
  ignoredKeepsKey: 2_008_000,
  loraChecked: 2_008_000,
  positionPrivate: 2_008_000,
  shorterLongName: 2_008_000,
  secretsMasked: 2_008_000,
  numberFollowsKey: 2_008_000,
} as const;

export type Behaviour = keyof typeof SINCE;

/** One release for each set of rules. */
export const RULE_CHANGES: readonly Version[] = [...new Set([OLDEST_VERSION, ...Object.values(SINCE)])];

/** Whether this release has the behaviour. */
export function has(version: Version, behaviour: Behaviour): boolean {
  return version >= SINCE[behaviour];
}
