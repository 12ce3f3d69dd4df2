import { type AdminRequest, type FromRadio, PortNum } from "../firmware/protobufs.ts";

/** Receives the lines of `--debug`. They name what travelled and never hold a value, so no secret can be in them. */
export type Trace = (layer: "link" | "wire" | "handshake" | "admin", line: string) => void;

/** Such as `setConfig lora` or `getChannelRequest 2`. */
export function describeRequest(request: AdminRequest): string {
  const { value } = request;
  if (typeof value === "number") return `${request.case} ${value}`;
  if (typeof value !== "object") return request.case ?? "(empty)";
  if ("payloadVariant" in value) return `${request.case} ${value.payloadVariant.case}`;
  return "index" in value ? `${request.case} ${value.index}` : `${request.case}`;
}

export function describeFrame({ payloadVariant: frame }: FromRadio): string {
  if (frame.case === "config" || frame.case === "moduleConfig")
    return `${frame.case} ${frame.value.payloadVariant.case ?? ""}`;
  if (frame.case !== "packet") return frame.case ?? "(unknown)";
  const { payloadVariant: body, id } = frame.value;
  return `packet ${id} ${body.case === "decoded" ? (PortNum[body.value.portnum] ?? body.value.portnum) : "encrypted"}`;
}
