/*
 * The model of the firmware answers two questions: what does this write do, and what changes at boot? The planner asks
 * them to rehearse its writes, and the virtual radio asks them to be a radio. A Device is never changed: each answer
 * is worked out on a Draft, a private copy that also collects the effects and the reason for every forced value.
 */
import type { Message } from "@bufbuild/protobuf";
import { generatePrivateKey } from "./identity.ts";
import { RoutingError, type User } from "./protobufs.ts";
import { copySettings, type Settings } from "./settings.ts";
import { sameValue } from "./values.ts";
import { type Behaviour, has, type Version } from "./version.ts";

/** What a radio is, apart from its settings. */
export interface Build {
  version: Version;
  nodeNumber: number;
  /** The Linux daemon's simulated modem, which takes LoRa writes without a reboot. */
  simulatedModem?: boolean;
  noCannedMessages?: boolean;
  noNetwork?: boolean;
  colorScreen?: boolean;
  /** The board, for a virtual radio. */
  hwModel?: User["hwModel"];
  /** The PlatformIO environment that the firmware was built from, if it says. */
  pioEnv?: string;
}

export interface Device {
  build: Build;
  ram: Settings;
  flash: Settings;
  /** The owner as the radio's own node entry has it, which lags behind `ram.owner`. */
  listedOwner: User;
  inTransaction: boolean;
}

/** What a write or a boot did. */
export interface Outcome {
  device: Device;
  reply: RoutingError;
  /** `default` is the firmware's own delay; a negative number cancels. */
  rebootIn?: number | "default";
  shutdownIn?: number;
  /** The process died before it replied. */
  crashed?: boolean;
  bluetoothOff?: boolean;
  warnings: { text: string; isError?: boolean }[];
  /** Why the firmware forced a value, by `typeName.fieldName`. */
  reasons: Map<string, string>;
}

/** Gives the private key for a radio that needs a new one. */
export type KeySource = () => Uint8Array;

/** A part of the settings that has a file of its own. */
export type Segment = keyof Settings;

export const NODE_DATABASE: readonly Segment[] = ["peers", "location"];
export const EVERY_SEGMENT: readonly Segment[] = ["config", "modules", "channels", "owner", ...NODE_DATABASE];

export class Draft {
  readonly outcome: Outcome;

  constructor(
    device: Device,
    readonly newPrivateKey: KeySource = generatePrivateKey,
  ) {
    const copy = { ...device, ram: copySettings(device.ram) };
    this.outcome = { device: copy, reply: RoutingError.NONE, warnings: [], reasons: new Map() };
  }

  get device(): Device {
    return this.outcome.device;
  }

  get ram(): Settings {
    return this.device.ram;
  }

  get version(): Version {
    return this.device.build.version;
  }

  has(behaviour: Behaviour): boolean {
    return has(this.version, behaviour);
  }

  /** Sets values that nobody asked for. `reason` completes "set by the firmware …". */
  force<Section extends Message>(section: Section, values: Partial<Section>, reason: string): void {
    for (const [name, value] of Object.entries(values)) {
      if (!sameValue(Reflect.get(section, name), value))
        this.outcome.reasons.set(`${section.$typeName}.${name}`, reason);
    }
    Object.assign(section, values);
  }

  /** As `force`, for values that are set whatever they were. The reason stands even where nothing changes. */
  overwrite<Section extends Message>(section: Section, values: Partial<Section>, reason: string): void {
    for (const name of Object.keys(values)) this.outcome.reasons.set(`${section.$typeName}.${name}`, reason);
    Object.assign(section, values);
  }

  warn(text: string, isError = false): void {
    this.outcome.warnings.push({ text, isError });
  }

  refuse(): void {
    this.outcome.reply = RoutingError.BAD_REQUEST;
  }

  /** Copies segments to flash, whether or not a transaction is open. */
  store(segments: readonly Segment[]): void {
    const saved = copySettings(this.ram);
    this.device.flash = { ...this.device.flash, ...Object.fromEntries(segments.map((name) => [name, saved[name]])) };
  }
}
