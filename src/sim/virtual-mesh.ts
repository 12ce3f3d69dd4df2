import { Transport } from "../firmware/protobufs.ts";
import { NEWEST_VERSION } from "../firmware/version.ts";
import { Air, type AirOptions, noTraffic, type Station, type Traffic, type Watcher } from "./air.ts";
import { learnUser, savePeers } from "./node-db.ts";
import { predictableKeys, provision, type Setup } from "./provision.ts";
import { FIRST_NODE_NUMBER, type RadioOptions, VirtualRadio } from "./virtual-radio.ts";

export interface LinkQuality {
  /** In dB, 6 by default. A link is dead while this is below what the preset can decode. */
  snr?: number;
  /** The chance, from 0 (the default) to 1, that one receiver misses one transmission. */
  loss?: number;
}

export interface MeshOptions extends AirOptions, LinkQuality {
  /** `all` (the default): a radio that joins hears every other. `none`: only those that it is linked to. */
  links?: "all" | "none";
}

const USUAL_SNR = 6;
const NOISE_DBM = -105;

/** Virtual radios that hear each other. The same seed and the same actions give the same run. */
export class VirtualMesh {
  readonly #air: Air;

  constructor(private readonly options: MeshOptions) {
    this.#air = new Air(options);
  }

  get radios(): VirtualRadio[] {
    return this.#air.stations.map(({ radio }) => radio);
  }

  /** The sum of every radio's `traffic`. */
  get traffic(): Traffic {
    const total = noTraffic();
    for (const { traffic } of this.#air.stations) {
      for (const name of Object.keys(total) as (keyof Traffic)[]) total[name] += traffic[name];
    }
    return total;
  }

  /** A new radio that is ready to send: it has a region, a key pair and the default channel. */
  add(options: Setup & Omit<RadioOptions, "clock"> = {}): VirtualRadio {
    const { name, region, preset, role, admins, configure, ...traits } = options;
    const { version = NEWEST_VERSION, nodeNumber = FIRST_NODE_NUMBER + this.#air.stations.length } = traits;
    const settings = traits.settings ?? provision({ version, nodeNumber }, options);
    const newPrivateKey = traits.newPrivateKey ?? predictableKeys(nodeNumber);
    return this.join(new VirtualRadio({ ...traits, clock: this.#air.clock, nodeNumber, settings, newPrivateKey }));
  }

  /** Takes in a radio as it is. It must run on the mesh's clock. */
  join(radio: VirtualRadio): VirtualRadio {
    if (radio.clock !== this.#air.clock) throw new Error("The radio runs on another clock than the mesh.");
    if (radio.station.air.medium !== "none") throw new Error("The radio is in a mesh already.");
    const others = this.options.links === "none" ? [] : this.radios;
    radio.enter(this.#air);
    for (const other of others) this.link(radio, other);
    return radio;
  }

  /** Lets two radios hear each other, or changes how well. With `oneWay`, only `b` hears `a`. */
  link(a: VirtualRadio, b: VirtualRadio, quality: LinkQuality & { oneWay?: boolean } = {}): void {
    const { snr = this.options.snr ?? USUAL_SNR, loss = this.options.loss ?? 0 } = quality;
    if (a === b) throw new RangeError("A radio cannot be linked to itself.");
    if (!(loss >= 0 && loss <= 1)) throw new RangeError(`A link's loss is from 0 to 1, not ${loss}.`);
    const path = { transport: Transport.TRANSPORT_LORA, snr, rssi: Math.round(NOISE_DBM + snr), loss };
    const [from, to] = [this.#stationOf(a), this.#stationOf(b)];
    from.paths = [...from.paths.filter((other) => other.to !== to), { ...path, to }];
    if (!quality.oneWay) this.link(b, a, { snr, loss, oneWay: true });
  }

  /** Cuts the link between two radios, or all of one radio's links. */
  unlink(a: VirtualRadio, b?: VirtualRadio): void {
    const own = this.#stationOf(a);
    for (const other of b ? [this.#stationOf(b)] : this.#air.stations) {
      own.paths = own.paths.filter(({ to }) => to !== other);
      other.paths = other.paths.filter(({ to }) => to !== own);
    }
  }

  /** Puts radios in a row: of these, each hears only the one before it and the one after. */
  chain(radios: readonly VirtualRadio[], quality?: LinkQuality): void {
    for (const [index, radio] of radios.entries()) {
      for (const [before, other] of radios.slice(0, index).entries()) {
        if (before === index - 1) this.link(other, radio, quality);
        else this.unlink(other, radio);
      }
    }
  }

  /** Gives every link this loss. */
  setLoss(loss: number): void {
    for (const { radio, paths } of this.#air.stations) {
      for (const { to, snr } of paths) this.link(radio, to.radio, { snr, loss, oneWay: true });
    }
  }

  /** Saves each radio's names and key in the others, as if they had all just exchanged NodeInfo. It takes no airtime. */
  introduce(radios: readonly VirtualRadio[] = this.radios): void {
    const owners = radios.map((radio) => [radio, { ...radio.device.ram.owner }] as const);
    for (const radio of radios) {
      for (const [other, owner] of owners) if (other !== radio) learnUser(radio, other.nodeNumber, owner, 0);
      savePeers(radio);
      radio.announcedAt = this.#air.clock.now();
    }
  }

  /** Calls `watcher` at the start of every transmission. Returns a function that stops that. */
  watch(watcher: Watcher): () => void {
    this.#air.watchers.add(watcher);
    return () => this.#air.watchers.delete(watcher);
  }

  /** Switches every radio off, which leaves no timer running. */
  close(): void {
    for (const radio of this.radios) radio.powerOff();
  }

  #stationOf({ station }: VirtualRadio): Station {
    if (station.air !== this.#air) throw new Error("The radio is not in this mesh.");
    return station;
  }
}
