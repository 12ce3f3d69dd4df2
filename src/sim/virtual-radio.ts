import { boot, deviceWith, freshDevice } from "../firmware/boot.ts";
import { tryDecode } from "../firmware/decode.ts";
import type { Build, Device, KeySource, Outcome } from "../firmware/device.ts";
import { type AdminRequest, LogLevel, ToRadioSchema } from "../firmware/protobufs.ts";
import type { Settings } from "../firmware/settings.ts";
import { NEWEST_VERSION } from "../firmware/version.ts";
import { applyWrite } from "../firmware/write.ts";
import type { Clock } from "../support/clock.ts";
import { type Client, ClientPort } from "./client-port.ts";
import type { Fault, FaultPlan } from "./faults.ts";
import { handshakeFrames } from "./handshake-frames.ts";
import { queueStatus } from "./packets.ts";
import { Router } from "./router.ts";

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
}

export const FIRST_NODE_NUMBER = 0x11223301;

const HEARTBEAT_FOR_NODE_INFO = 1;

/** A radio that runs the firmware model: power, restarts and one client at a time. */
export class VirtualRadio {
  device: Device;
  faults: FaultPlan | undefined;
  readonly clock: Clock;
  readonly port = new ClientPort();
  /** Restarts of any cause, and the admin writes that reached the firmware. */
  readonly stats = { reboots: 0, crashes: 0, writes: 0, adminMessages: 0 };
  #state: "up" | "booting" | "hung" | "off" = "up";
  #bluetoothOff = false;
  #router: Router;
  readonly #timers = new Set<() => void>();
  #cancelReboot: (() => void) | undefined;
  #cancelShutdown: (() => void) | undefined;
  #bootWaiters: (() => void)[] = [];

  constructor(private readonly options: RadioOptions) {
    const { clock, settings, rebootDelayMs, bootMs, faults, newPrivateKey, ...traits } = options;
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
    this.#router = new Router(this);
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
    const message = tryDecode(ToRadioSchema, bytes)?.payloadVariant;
    if (message?.case === "packet") this.#router.fromClient(message.value);
    else if (message?.case === "wantConfigId") this.port.sendHandshake(handshakeFrames(this.device, message.value));
    else if (message?.case === "disconnect") this.port.drop();
    else if (message?.case === "heartbeat" && message.value.nonce !== HEARTBEAT_FOR_NODE_INFO)
      this.port.send(queueStatus());
  }

  /** Carries out an admin write, as if somebody's phone had sent it. */
  write(request: AdminRequest): Outcome {
    const outcome = applyWrite(this.device, request, this.options.newPrivateKey);
    const { rebootIn, shutdownIn } = outcome;
    this.device = outcome.device;
    this.stats.writes++;
    for (const { text, isError } of outcome.warnings) {
      const value = { level: isError ? LogLevel.ERROR : LogLevel.WARNING, message: text };
      this.port.send({ case: "clientNotification", value });
    }
    if (outcome.bluetoothOff) {
      this.#bluetoothOff = true;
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
      this.#router = new Router(this);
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
    for (const cancel of this.#timers) cancel();
  }
}
