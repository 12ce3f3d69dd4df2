import type { Characteristic, Peripheral } from "@stoprocent/noble";
import { systemClock, within } from "../../support/clock.ts";
import { createLineReader } from "../log-lines.ts";
import type { Mailbox } from "../polled.ts";
import { logLineIn, NOTHING } from "../wire.ts";
import { SERVICE } from "./search.ts";

const TO_RADIO = "f75c76d2129e4dada1dd7866124401e7";
const FROM_RADIO = "2c55e69e499311edb8780242ac120002";
const FROM_NUM = "ed9da18ca8004f66a670aa7547e34453";
const LOG = "5a3d6e4906e644239944e9de8cdf9547";

const CONNECT_MS = 20_000;
/** Bluetooth's own limit. An ESP32 can hold a read for 20 s, and the first write may wait for a PIN. */
const OPERATION_MS = 30_000;
const DISCONNECT_MS = 5000;

export interface Gatt extends Mailbox {
  /** Calls back when a message waits, if the radio tells. */
  subscribe(onWaiting: () => void, onLog?: (line: string) => void): Promise<void>;
}

/** noble waits for ever, for a radio or a service that has gone. */
async function inTime<T>(ms: number, work: Promise<T>): Promise<T> {
  const done = await within(systemClock, ms, Promise.all([work]));
  if (!done) throw new Error("it does not answer");
  return done[0];
}

/** Connects to a radio's service, or takes over the connection that the system has. Fails with the system's errors. */
export async function connectGatt(peripheral: Peripheral): Promise<Gatt> {
  async function release(): Promise<void> {
    if (peripheral.state === "connecting") peripheral.cancelConnect();
    else if (peripheral.state === "connected") await within(systemClock, DISCONNECT_MS, peripheral.disconnectAsync());
  }
  try {
    await inTime(CONNECT_MS, peripheral.connectAsync());
    const discovery = peripheral.discoverSomeServicesAndCharacteristicsAsync([SERVICE], []);
    return { ...speakTo((await inTime(CONNECT_MS, discovery)).characteristics), release };
  } catch (error) {
    await release();
    throw error;
  }
}

function speakTo(characteristics: Characteristic[]): Omit<Gatt, "release"> {
  const [toRadio, fromRadio, fromNum, log] = [TO_RADIO, FROM_RADIO, FROM_NUM, LOG].map((wanted) =>
    characteristics.find(({ uuid }) => uuid === wanted),
  );
  if (!toRadio || !fromRadio) throw new Error("it lacks Meshtastic's characteristics");
  const put = (message: Uint8Array): Promise<void> =>
    inTime(OPERATION_MS, toRadio.writeAsync(Buffer.from(message), false));
  let last = Buffer.alloc(0);
  return {
    async write(message) {
      // The firmware drops a write that repeats the one before, as a second handshake's would.
      if (last.equals(message)) await put(NOTHING);
      last = Buffer.from(message);
      await put(message);
    },
    read: async () => new Uint8Array(await inTime(OPERATION_MS, fromRadio.readAsync())),
    async subscribe(onWaiting, onLog) {
      await watch(fromNum, onWaiting);
      const readLines = onLog && createLineReader(onLog);
      if (readLines) await watch(log, (record) => readLines(Buffer.from(logLineIn(record))));
    },
  };
}

/** Failing is no error: polling finds the messages too. */
async function watch(characteristic: Characteristic | undefined, onData: (data: Buffer) => void): Promise<void> {
  if (!characteristic) return;
  characteristic.on("data", (data) => data && onData(data));
  await inTime(OPERATION_MS, characteristic.subscribeAsync()).catch(() => undefined);
}
