import type { MessageInitShape } from "@bufbuild/protobuf";
import type { Device } from "../firmware/device.ts";
import { hasCannedMessages, isBareRepeater } from "../firmware/modules.ts";
import { type AdminMessageSchema, type AdminRequest, RoutingError } from "../firmware/protobufs.ts";
import { CONFIG_SECTIONS, MODULE_SECTIONS, wrapConfig, wrapModule } from "../firmware/settings.ts";
import { has } from "../firmware/version.ts";
import { metadataOf, UI_CONFIG } from "./handshake-frames.ts";

export type Answer = NonNullable<MessageInitShape<typeof AdminMessageSchema>["payloadVariant"]>;

const EMPTY_CONFIGS: Record<number, "sessionkey" | "deviceUi"> = { 8: "sessionkey", 9: "deviceUi" };

export function isGetter(request: AdminRequest): boolean {
  return /^get.*Request$/.test(request.case ?? "");
}

/** A getter's data, or the routing code that the radio gives in its place. */
export function answerGetter(device: Device, request: AdminRequest): Answer | RoutingError {
  const { ram, flash, build } = device;
  switch (request.case) {
    case "getOwnerRequest":
      return { case: "getOwnerResponse", value: ram.owner };
    case "getConfigRequest": {
      const section = CONFIG_SECTIONS.find(({ getter }) => getter === request.value);
      const empty = EMPTY_CONFIGS[request.value];
      const value = section
        ? wrapConfig(ram, section.key)
        : empty
          ? { payloadVariant: { case: empty, value: {} } }
          : {};
      return { case: "getConfigResponse", value };
    }
    case "getModuleConfigRequest": {
      const section = MODULE_SECTIONS.find(({ getter }) => getter === request.value);
      const isKnown = section && (section.key !== "statusmessage" || has(build.version, "statusMessage"));
      return { case: "getModuleConfigResponse", value: isKnown ? wrapModule(ram, section.key) : {} };
    }
    case "getChannelRequest": {
      const value = ram.channels[request.value - 1];
      return value ? { case: "getChannelResponse", value } : RoutingError.BAD_REQUEST;
    }
    case "getCannedMessageModuleMessagesRequest":
      if (!hasCannedMessages(build, flash)) return RoutingError.NONE;
      return { case: "getCannedMessageModuleMessagesResponse", value: ram.cannedMessages };
    case "getRingtoneRequest":
      if (isBareRepeater(build, flash)) return RoutingError.NONE;
      return { case: "getRingtoneResponse", value: ram.ringtone };
    case "getDeviceMetadataRequest":
      return { case: "getDeviceMetadataResponse", value: metadataOf(device) };
    case "getUiConfigRequest":
      return { case: "getUiConfigResponse", value: UI_CONFIG };
    case "getDeviceConnectionStatusRequest": {
      const wifi = { status: { isConnected: true }, ssid: ram.config.network.wifiSsid };
      return { case: "getDeviceConnectionStatusResponse", value: { wifi, serial: { baud: 115200 } } };
    }
    default:
      return RoutingError.NONE;
  }
}
