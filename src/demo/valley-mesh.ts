import { fieldOf } from "../firmware/fields.ts";
import { Preset } from "../firmware/protobufs.ts";
import { copySettings, type Settings } from "../firmware/settings.ts";
import type { Desired, Value } from "../firmware/values.ts";
import { VirtualMesh } from "../sim/virtual-mesh.ts";
import type { VirtualRadio } from "../sim/virtual-radio.ts";
import type { Clock } from "../support/clock.ts";
import { PATHS, RESIDENTS, type ResidentName } from "./valley.ts";

export interface Valley {
  clock: Clock;
  mesh: VirtualMesh;
  radios: Record<ResidentName, VirtualRadio>;
}

const STRANGER: Desired = new Map([["channels[0].position_precision", 16]]);

/** The valley's radios, switched on and with the values that are declared for them. */
export function buildValley(clock: Clock, declared: ReadonlyMap<string, Desired>): Valley {
  // A seed of its own gives each run other packet ids, as a restart does.
  const mesh = new VirtualMesh({ clock, seed: Math.floor(clock.now()), links: "none", chatter: "none" });
  const radios = {} as Valley["radios"];
  for (const name of Object.keys(RESIDENTS) as ResidentName[]) {
    const { long: longName, short: shortName, board: hwModel } = RESIDENTS[name];
    radios[name] = mesh.add({
      hwModel,
      preset: Preset.MEDIUM_FAST,
      admins: declared.has(name) && name !== "base" ? [radios.base] : [],
      configure(settings) {
        Object.assign(settings.owner, { longName, shortName, hwModel });
        for (const [path, value] of declared.get(name) ?? STRANGER) fieldOf(path).write(settings, value);
      },
    });
  }
  for (const [a, b, snr] of PATHS) mesh.link(radios[a], radios[b], { snr });
  mesh.introduce();
  return { clock, mesh, radios };
}

/** Changes a saved value behind the agent's back, as somebody with a phone does. */
export function tamper(radio: VirtualRadio, path: string, value: Value): void {
  const changed = (settings: Settings): Settings => {
    const copy = copySettings(settings);
    fieldOf(path).write(copy, value);
    return copy;
  };
  radio.device = { ...radio.device, ram: changed(radio.device.ram), flash: changed(radio.device.flash) };
}
