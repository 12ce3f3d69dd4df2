import { FleetError, messageOf } from "../../support/errors.ts";
import { listNames, printable, quote } from "../../support/text.ts";
import type { Dial, DialOptions, Link } from "../link.ts";
import { type Mailbox, pollMailbox, resetSession } from "../polled.ts";
import { nodeNumberIn, numberIn, WANT_CONFIG } from "../wire.ts";
import { type Adapter, openAdapter } from "./adapter.ts";
import { connectGatt, type Gatt } from "./gatt.ts";
import { type BleDevice, isMeant } from "./names.ts";
import { type Heard, listen } from "./search.ts";
import { claimDevice, takeTurn } from "./turns.ts";

const SEARCH_MS = 10_000;
/** Adapters often fail the first try at a connection. */
const CONNECT_TRIES = 3;
const IDENTITY_READS = 8;

/** `target` is a name, an address or a node id. After the first link it is the address, as an apply can rename a radio. */
export function dialBle(target: string, options: DialOptions): Dial {
  const wantedNumber = numberIn(target);
  /** Radios whose names end like the id, and which have another. */
  const strangers = new Set<string>();
  let known: string | undefined;
  const isWanted = (device: BleDevice): boolean =>
    known ? device.address === known : !strangers.has(device.address) && isMeant(device, target, options.nodeNumber);

  async function open(adapter: Adapter, held: DisposableStack): Promise<Link> {
    const heard = await listen(adapter, options.searchMs ?? SEARCH_MS, isWanted);
    const radio = heard.find(({ device }) => isWanted(device));
    if (!radio) throw notFound(target, heard);
    const { device, peripheral } = radio;
    held.defer(await claimDevice(device.address));
    const gatt = await connectPatiently(radio);
    try {
      // The first write also shows whether the radio wants pairing.
      await resetSession(gatt);
      if (known || wantedNumber === undefined || (await askNumber(gatt)) === wantedNumber) known = device.address;
      else strangers.add(device.address);
    } catch (error) {
      await gatt.release();
      throw explain(error, device);
    }
    if (!known) return gatt.release().then(() => open(adapter, held));
    const release = (): Promise<void> => gatt.release().finally(() => held.dispose());
    const link = pollMailbox({ ...gatt, release }, `ble://${target}`);
    peripheral.once("disconnect", link.close);
    await gatt.subscribe(link.wake, options.onLog);
    return link;
  }

  return async () => {
    const held = new DisposableStack();
    held.defer(await takeTurn());
    try {
      const adapter = await openAdapter();
      held.defer(adapter.close);
      return await open(adapter, held);
    } catch (error) {
      held.dispose();
      throw error;
    }
  };
}

async function connectPatiently({ device, peripheral }: Heard): Promise<Gatt> {
  for (let tries = 1; ; tries++) {
    try {
      return await connectGatt(peripheral);
    } catch (error) {
      if (tries === CONNECT_TRIES || !/abort|disconnected/i.test(messageOf(error))) throw explain(error, device);
    }
  }
}

/** The first frame of a handshake has it. */
async function askNumber(mailbox: Mailbox): Promise<number> {
  await mailbox.write(WANT_CONFIG);
  for (let reads = 0; reads < IDENTITY_READS; reads++) {
    const nodeNumber = nodeNumberIn(await mailbox.read());
    if (nodeNumber !== undefined) return resetSession(mailbox).then(() => nodeNumber);
  }
  throw new Error("it does not tell its id");
}

function notFound(target: string, heard: Heard[]): FleetError {
  const names = heard.map(({ device }) => printable(device.name ?? device.address));
  const others = names.length > 0 ? ` In range: ${listNames(names, 8)}.` : "";
  const advice = "Check that it is near and awake, that no phone is connected to it, and that its WiFi is off.";
  return new FleetError("unreachable", `${quote(target)} is not heard on Bluetooth. ${advice}${others}`);
}

function explain(error: unknown, { address, name, paired }: BleDevice): FleetError {
  const radio = name ? `${printable(name)} (${address})` : address;
  const cause = printable(messageOf(error));
  const how =
    process.platform === "linux"
      ? `Run bluetoothctl, and in it: ${paired ? `"remove ${address}", ` : ""}"scan on", "pair ${address}".`
      : "Pair it in the system's Bluetooth settings, or when the system asks; forget it first if it was reset.";
  const help = `${how} The PIN is on the radio's screen, or is bluetooth.fixed_pin (123456 from the factory).`;
  if (/not paired|not authori[sz]ed|authenticat|encryption|ATT error: 0x0[5f]|pairing/i.test(cause)) {
    const state = paired ? "has forgotten this computer, as after a full reset" : "is not paired with this computer";
    return new FleetError("refused", `${radio} ${state}. ${help}`);
  }
  // A radio that wants pairing may just hang up.
  const pairing = `If it is near and still fails, pair it${paired ? " again" : ""}. ${help}`;
  return new FleetError("unreachable", `Cannot connect to ${radio}: ${cause}. ${pairing}`);
}
