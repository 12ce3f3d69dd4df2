import { create, toBinary } from "@bufbuild/protobuf";
import { tryDecode } from "../firmware/decode.ts";
import { fitsFirmware, MAX_PAYLOAD_BYTES } from "../firmware/limits.ts";
import { type AdminMessage, AdminMessageSchema, LogLevel, PortNum, RoutingError } from "../firmware/protobufs.ts";
import { sameValue } from "../firmware/values.ts";
import { readRemotely } from "../firmware/write-secrets.ts";
import type { Fault } from "./faults.ts";
import { type Answer, answerGetter, isGetter } from "./getters.ts";
import { type Data, routingData } from "./packets.ts";
import type { VirtualRadio } from "./virtual-radio.ts";

const PASSKEY_RENEWAL_MS = 150_000;
const PASSKEY_LIFE_MS = 300_000;

interface Circumstances {
  data: Data;
  fault: Fault | undefined;
  isRemote?: boolean;
}

/** A virtual radio's handling of admin messages, from one boot to the next. */
export class AdminModule {
  #passkey = { bytes: new Uint8Array(), issuedAt: Number.NEGATIVE_INFINITY };

  constructor(private readonly radio: VirtualRadio) {}

  /** Carries out a packet from the radio's own client, and gives the replies. */
  handle(data: Data, wantAck: boolean): Data[] {
    const { radio } = this;
    const acknowledgement = wantAck ? [routingData(RoutingError.NONE)] : [];
    const message = decodeAdmin(data.payload);
    const unanswered = data.wantResponse ? [routingData(RoutingError.NO_RESPONSE)] : [];
    if (!message) return unanswered;
    if (radio.device.ram.config.security.isManaged) return [...acknowledgement, ...unanswered];

    const fault = radio.nextFault(message.payloadVariant);
    if (fault === "power-cut") radio.powerCycle();
    if (fault === "hang") radio.hang();
    if (!radio.isUp || fault === "drop-request") return [];

    const answer = this.carryOut(message, { data, fault });
    if (fault === "drop-link") radio.port.drop();
    if (answer === undefined || fault === "drop-link" || fault === "drop-reply") return [];
    return data.wantResponse ? [this.encode(answer)] : acknowledgement;
  }

  /** Whether a remote write may come with this passkey. */
  accepts(passkey: Uint8Array): boolean {
    const { bytes, issuedAt } = this.#passkey;
    return this.radio.clock.now() - issuedAt < PASSKEY_LIFE_MS && sameValue(passkey, bytes);
  }

  /** Gives nothing when the firmware crashed. */
  carryOut(message: AdminMessage, { data, fault, isRemote }: Circumstances): Answer | RoutingError | undefined {
    const { radio } = this;
    const { device } = radio;
    const request = message.payloadVariant;
    radio.log(LogLevel.INFO, "Router", `Admin message: ${request.case}`);
    if (fault === "refuse") return RoutingError.BAD_REQUEST;
    if (isGetter(request)) {
      const ram = isRemote ? readRemotely(device.ram, device.build.version) : device.ram;
      return answerGetter({ ...device, ram }, request);
    }
    if (fault === "ignore-write") return RoutingError.NONE;
    const { reply, crashed } = radio.write(request);
    // After a factory reset there is no channel to answer on, and the firmware dies in the attempt.
    const diesAnswering = data.wantResponse && !isRemote && request.case?.startsWith("factoryReset");
    if (!crashed && !diesAnswering) return reply;
    radio.crash();
    return undefined;
  }

  /** An answer as it travels. Data comes with the passkey, which is replaced when it is half spent. */
  encode(payloadVariant: Answer | RoutingError): Data {
    if (typeof payloadVariant === "number") return routingData(payloadVariant);
    const { clock, station } = this.radio;
    if (clock.now() - this.#passkey.issuedAt > PASSKEY_RENEWAL_MS) {
      const bytes = new Uint8Array(8).map(() => station.air.random() * 256);
      this.#passkey = { bytes, issuedAt: clock.now() };
    }
    const sessionPasskey = payloadVariant.case === "getUiConfigResponse" ? undefined : this.#passkey.bytes;
    const bytes = toBinary(AdminMessageSchema, create(AdminMessageSchema, { payloadVariant, sessionPasskey }));
    return { portnum: PortNum.ADMIN_APP, payload: bytes.length > MAX_PAYLOAD_BYTES ? new Uint8Array() : bytes };
  }
}

/** An admin message, if the firmware has room for it. */
export function decodeAdmin(payload: Uint8Array): AdminMessage | undefined {
  const message = tryDecode(AdminMessageSchema, payload);
  return message && fitsFirmware(AdminMessageSchema, message) ? message : undefined;
}
