import { create, toBinary } from "@bufbuild/protobuf";
import { FromRadioSchema } from "../../firmware/protobufs.ts";
import { createDeframer, frame } from "../../link/framing.ts";
import type { Client } from "../client-port.ts";
import type { VirtualRadio } from "../virtual-radio.ts";
import { watchPower } from "./power.ts";
import { openPty, type Pty } from "./pty.ts";

export interface SerialFaceOptions {
  /** With `native`, the port goes away at each restart and a new one comes. A USB-UART's stays. */
  usb?: "uart" | "native";
  /** Told of each port that comes, and with nothing that it is about to go. */
  onPort?: (path: string | undefined) => void;
}

export interface SerialFace {
  /** The port, unless it has gone. */
  readonly pty: Pty | undefined;
  /** Writes outside any frame, as the firmware's log does. */
  print(text: string | Uint8Array): void;
  /** Takes the port away and switches the radio off. */
  close(): Promise<void>;
}

const REBOOTED = toBinary(
  FromRadioSchema,
  create(FromRadioSchema, { payloadVariant: { case: "rebooted", value: true } }),
);

/** Offers a virtual radio as the firmware's serial console, on a pseudo-terminal. */
export function serveSerial(radio: VirtualRadio, { usb = "uart", onPort }: SerialFaceOptions = {}): SerialFace {
  let pty: Pty | undefined;
  const print = (text: string | Uint8Array): void => void pty?.terminal.write(text);
  const log = (text: string): void => print(`\u001b[32mINFO \u001b[0m | ??:??:?? 0 ${text}\r\n`);
  // A cable has no connection to end: the next message starts a session again.
  const client: Client = { via: "serial", deliver: (message) => print(frame(message)), dropped: () => undefined };
  const take = (message: Uint8Array): void => {
    if (radio.port.client !== client) radio.port.attach(client);
    radio.receive(client, message);
    if (!radio.isLogging) log(`[SerialConsole] Took ${message.length} bytes`);
  };
  let deframe = createDeframer(take);

  const plugIn = (): void => {
    pty = openPty((bytes) => radio.isUp && deframe(bytes));
    onPort?.(pty.path);
  };
  const unplug = (): void => {
    if (pty) onPort?.(undefined);
    pty?.terminal.close();
    pty = undefined;
  };
  const stopWatching = watchPower(radio, {
    down() {
      deframe = createDeframer(take);
      if (usb === "native") unplug();
      // A boot ROM talks at another baud rate.
      else print(Buffer.from("\xff\x00\x94\xfe\x94\xc3\xe0rst:0xc (SW_CPU_RESET)\r\n", "latin1"));
    },
    booted() {
      if (!pty) plugIn();
      print(frame(REBOOTED));
      log("Booted");
    },
  });
  plugIn();
  return {
    get pty() {
      return pty;
    },
    print,
    async close() {
      stopWatching();
      radio.powerOff();
      unplug();
    },
  };
}
