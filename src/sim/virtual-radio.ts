import { randomInt } from "node:crypto";
import { boot, deviceWith, freshDevice } from "../firmware/boot.ts";
import { tryDecode } from "../firmware/decode.ts";
import type { Build, Device, KeySource, Outcome } from "../firmware/device.ts";
import { type AdminRequest, type LogLevel, ToRadioSchema } from "../firmware/protobufs.ts";
import type { Settings } from "../firmware/settings.ts";
import { NEWEST_VERSION } from "../firmware/version.ts";
import { applyWrite } from "../firmware/write.ts";
import type { Clock } from "../support/clock.ts";
import { Air, type Station, type Traffic } from "./air.ts";
import { startChatter } from "./chatter.ts";
import { type Client, ClientPort } from "./client-port.ts";
import type { Fault, FaultPlan } from "./faults.ts";
import { Router } from "./router.ts";
import type { Environment } from "./telemetry.ts";
import { type Tuner, tunerOf } from "./tuner.ts";
import { actOnWrite } from "./write-effects.ts";

export interface RadioOptions extends Partial<Build> {
  clock: Clock;
  /** What is in flash at the first boot. Factory settings by default. */
  settings?: Settings;
  /** Between a rebooting write and the restart. */
  rebootDelayMs?: number;
  /** Between the restart and serving again. */
  bootMs?: number;
  faults?: FaultPlan;
  newPrivateKey?: KeySource;
  /** False for a board with no GPS or network, whose time is 0 after each boot until `set_time_only`. */
  knowsTime?: boolean;
  /** Like an nRF52, it takes Bluetooth clients again between a commit and its restart. */
  resumesBluetooth?: boolean;
}

export const FIRST_NODE_NUMBER = 0x11223301;

/** A radio that runs the firmware model: power, restarts and one client at a time. */
export class VirtualRadio {
  faults: FaultPlan | undefined;
  readonly clock: Clock;
  readonly port = new ClientPort(() => this.station.air.stir());
  /** Restarts of any cause, and the admin writes that reached the firmware. */
  readonly stats = { reboots: 0, crashes: 0, writes: 0, adminMessages: 0 };
  /** A level above 100 means external power. */
  battery = { level: 101, voltage: 4.2 };
  /** What its sensors read, if it has any. */
  environment: Environment | undefined;
  /** When it last sent its NodeInfo. */
  announcedAt = Number.NEGATIVE_INFINITY;
  station: Station;
  router: Router;
  tuner!: Tuner;
  #device!: Device;
  #state: "up" | "booting" | "hung" | "off" = "up";
  #bluetoothOff = false;
  readonly #timers = new Set<() => void>();
  #cancelReboot: (() => void) | undefined;
  #cancelShutdown: (() => void) | undefined;
  #bootWaiters: (() => void)[] = [];

  constructor(private readonly options: RadioOptions) {
    const { clock, settings, rebootDelayMs, bootMs, faults, newPrivateKey, knowsTime, resumesBluetooth, ...traits } =
      options;
    const build = {
      ...traits,
      version: traits.version ?? NEWEST_VERSION,
      nodeNumber: traits.nodeNumber ?? FIRST_NODE_NUMBER,
    };
    this.device = settings
      ? boot(deviceWith(build, settings), newPrivateKey).device
      : freshDevice(build, newPrivateKey);
    this.clock = clock;
    this.faults = faults;
    this.station = new Air({ clock, seed: randomInt(2 ** 32), medium: "none", chatter: "none" }).admit(this);
    this.router = new Router(this, knowsTime ?? true);
  }

  get device(): Device {
    return this.#device;
  }

  set device(device: Device) {
    this.#device = device;
    this.tuner = tunerOf(device, this.tuner);
  }

  get publicKey(): Uint8Array {
    return this.device.ram.config.security.publicKey;
  }

  /** What it has sent and heard, across restarts. */
  get traffic(): Traffic {
    return this.station.traffic;
  }

  /** The firmware frames its log for a serial client only. */
  get isLogging(): boolean {
    return this.port.client?.via === "serial" && this.device.ram.config.security.debugLogApiEnabled;
  }

  log(level: LogLevel, source: string, message: string): void {
    if (!this.isLogging) return;
    this.port.send({ case: "logRecord", value: { level, source, message, time: this.router.time.seconds() } });
  }

  /** For `VirtualMesh.join`. */
  enter(air: Air): void {
    this.station = air.admit(this);
    if (this.isUp) startChatter(this.router);
  }

  get nodeNumber(): number {
    return this.device.build.nodeNumber;
  }

  get isUp(): boolean {
    return this.#state === "up";
  }

  /** Whether a client could connect this way now. */
  accepts(via: Client["via"]): boolean {
    if (this.#state === "booting" || this.#state === "off") return false;
    return via !== "bluetooth" || (!this.#bluetoothOff && this.device.ram.config.bluetooth.enabled);
  }

  /** Calls back at once, or when a restart that is under way has ended. */
  whenBooted(callback: () => void): void {
    if (this.#state === "booting") this.#bootWaiters.push(callback);
    else callback();
  }

  /** One ToRadio message from a client that `port.attach` has taken. */
  receive(client: Client, bytes: Uint8Array): void {
    if (!this.isUp || this.port.client !== client) return;
    if (client.via === "serial" && !this.device.ram.config.security.serialEnabled) return;
    const message = tryDecode(ToRadioSchema, bytes);
    if (message) this.router.client.take(message);
  }

  /** Carries out an admin write, as if somebody's phone had sent it. */
  write(request: AdminRequest): Outcome {
    const outcome = applyWrite(this.device, request, this.options.newPrivateKey);
    const { rebootIn, shutdownIn } = outcome;
    this.device = outcome.device;
    this.stats.writes++;
    actOnWrite(this.router, request, outcome);
    if (outcome.bluetoothOff) {
      this.#bluetoothOff = !this.options.resumesBluetooth;
      if (this.port.client?.via === "bluetooth") this.port.drop();
    }
    if (rebootIn !== undefined) {
      const ms = rebootIn === "default" ? (this.options.rebootDelayMs ?? 7000) : rebootIn * 1000;
      this.#cancelReboot?.();
      this.#cancelReboot = ms < 0 ? undefined : this.later(ms, () => this.powerCycle());
    }
    if (shutdownIn !== undefined) {
      this.#cancelShutdown?.();
      this.#cancelShutdown = shutdownIn < 0 ? undefined : this.later(shutdownIn * 1000, () => this.powerOff());
    }
    return outcome;
  }

  nextFault(request: AdminRequest): Fault | undefined {
    this.stats.adminMessages++;
    if (this.faults) this.station.air.stir();
    return this.faults?.(request, this.stats.adminMessages);
  }

  /** A timer that a restart cancels. */
  later(ms: number, callback: () => void): () => void {
    const cancelTimer = this.clock.after(ms, () => {
      this.#timers.delete(cancel);
      callback();
    });
    const cancel = (): void => {
      this.#timers.delete(cancel);
      cancelTimer();
    };
    this.#timers.add(cancel);
    return cancel;
  }

  /** Restarts now. Whatever was not saved is lost. */
  powerCycle(): void {
    this.powerOff();
    this.#state = "booting";
    this.stats.reboots++;
    this.device = boot(this.device, this.options.newPrivateKey).device;
    this.later(this.options.bootMs ?? 50, () => {
      this.#state = "up";
      this.#bluetoothOff = false;
      this.router = new Router(this, this.options.knowsTime ?? true);
      startChatter(this.router);
      for (const callback of this.#bootWaiters.splice(0)) callback();
    });
  }

  crash(): void {
    this.stats.crashes++;
    this.powerCycle();
  }

  /** Keeps its connection and answers nothing, until its power is cycled. */
  hang(): void {
    this.#stop("hung");
  }

  powerOff(): void {
    this.#stop("off");
    this.port.reset();
  }

  #stop(state: "hung" | "off"): void {
    this.#state = state;
    this.router.stop();
    for (const cancel of this.#timers) cancel();
  }
}
