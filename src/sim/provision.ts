import { createHash } from "node:crypto";
import type { Build, KeySource } from "../firmware/device.ts";
import { factorySettings } from "../firmware/factory.ts";
import { generatePrivateKey } from "../firmware/identity.ts";
import { Preset, Region, Role } from "../firmware/protobufs.ts";
import type { Settings } from "../firmware/settings.ts";
import type { VirtualRadio } from "./virtual-radio.ts";

/** What a radio was set up with before it joined the mesh. */
export interface Setup {
  /** Its long name. The first four characters are its short name. */
  name?: string;
  /** US by default. With UNSET it is a radio out of the box, which has no keys and cannot send. */
  region?: Region;
  preset?: Preset;
  /** Set without the defaults that the firmware installs on a change of role. */
  role?: Role;
  /** The radios whose keys it lists in `security.admin_key`. */
  admins?: readonly VirtualRadio[];
  /** Changes anything else, before the first boot. */
  configure?(settings: Settings): void;
}

/** Deriving a public key is slow and its result is kept by key, so a radio gets the same array in every mesh. */
const privateKeys = new Map<string, Uint8Array>();

/** Keys that follow from a node's first number, and so are the same in every run. They protect nothing. */
export function predictableKeys(nodeNumber: number): KeySource {
  let count = 0;
  return () => {
    const name = `virtual radio ${nodeNumber}, key ${count++}`;
    const key = privateKeys.get(name) ?? generatePrivateKey(createHash("sha256").update(name).digest());
    privateKeys.set(name, key);
    return key;
  };
}

export function provision(build: Build, setup: Setup): Settings {
  const { name, region = Region.US, preset = Preset.LONG_FAST, role = Role.CLIENT, admins = [] } = setup;
  const settings = factorySettings(build);
  const { lora, device, security } = settings.config;
  if (name) Object.assign(settings.owner, { longName: name, shortName: [...name].slice(0, 4).join("") });
  Object.assign(lora, { region, modemPreset: preset });
  device.role = role;
  security.adminKey = admins.map((admin) => admin.publicKey);
  setup.configure?.(settings);
  return settings;
}
