import { randomBytes } from "node:crypto";
import { create, toBinary } from "@bufbuild/protobuf";
import { tryDecode } from "../firmware/decode.ts";
import { fitsFirmware, MAX_PAYLOAD_BYTES } from "../firmware/limits.ts";
import {
  type AdminMessage,
  AdminMessageSchema,
  type MeshPacket,
  PortNum,
  RoutingError,
} from "../firmware/protobufs.ts";
import type { Fault } from "./faults.ts";
import { type Answer, answerGetter, isGetter } from "./getters.ts";
import { type Data, replyTo, routingReply } from "./packets.ts";
import type { VirtualRadio } from "./virtual-radio.ts";

const PASSKEY_RENEWAL_MS = 150_000;

/** A virtual radio's handling of admin packets, from one boot to the next. */
export class AdminModule {
  #passkey = { bytes: new Uint8Array(), issuedAt: Number.NEGATIVE_INFINITY };

  constructor(private readonly radio: VirtualRadio) {}

  /** Carries out a packet from the radio's own client, and gives the replies. */
  handle(packet: MeshPacket, data: Data): MeshPacket[] {
    const { radio } = this;
    const routing = (error: RoutingError): MeshPacket => routingReply(packet, radio.nodeNumber, error);
    const acknowledgement = packet.wantAck ? [routing(RoutingError.NONE)] : [];
    const message = decode(data.payload);
    const unanswered = data.wantResponse ? [routing(RoutingError.NO_RESPONSE)] : [];
    if (!message) return unanswered;
    if (radio.device.ram.config.security.isManaged) return [...acknowledgement, ...unanswered];

    const fault = radio.nextFault(message.payloadVariant);
    if (fault === "power-cut") radio.powerCycle();
    if (fault === "hang") radio.hang();
    if (fault === "power-cut" || fault === "hang" || fault === "drop-request") return [];

    const answer = this.#carryOut(message, data, fault);
    if (fault === "drop-link") radio.port.drop();
    if (answer === undefined || fault === "drop-link" || fault === "drop-reply") return [];
    if (!data.wantResponse) return acknowledgement;
    return [
      typeof answer === "number"
        ? routing(answer)
        : replyTo(packet, radio.nodeNumber, PortNum.ADMIN_APP, this.#encode(answer)),
    ];
  }

  /** Gives nothing when the firmware crashed. */
  #carryOut({ payloadVariant: request }: AdminMessage, data: Data, fault?: Fault): Answer | RoutingError | undefined {
    if (fault === "refuse") return RoutingError.BAD_REQUEST;
    if (isGetter(request)) return answerGetter(this.radio.device, request);
    if (fault === "ignore-write") return RoutingError.NONE;
    const { reply, crashed } = this.radio.write(request);
    // After a factory reset there is no channel to answer on, and the firmware dies in the attempt.
    const diesAnswering = data.wantResponse && request.case?.startsWith("factoryReset");
    if (!crashed && !diesAnswering) return reply;
    this.radio.crash();
    return undefined;
  }

  #encode(payloadVariant: Answer): Uint8Array {
    const now = this.radio.clock.now();
    if (now - this.#passkey.issuedAt > PASSKEY_RENEWAL_MS) this.#passkey = { bytes: randomBytes(8), issuedAt: now };
    const sessionPasskey = payloadVariant.case === "getUiConfigResponse" ? undefined : this.#passkey.bytes;
    const bytes = toBinary(AdminMessageSchema, create(AdminMessageSchema, { payloadVariant, sessionPasskey }));
    return bytes.length > MAX_PAYLOAD_BYTES ? new Uint8Array() : bytes;
  }
}

function decode(payload: Uint8Array): AdminMessage | undefined {
  const message = tryDecode(AdminMessageSchema, payload);
  return message && fitsFirmware(AdminMessageSchema, message) ? message : undefined;
}
