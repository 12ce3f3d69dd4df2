// Short names for the generated protobuf types, and the only place that imports their package.
import { Admin, Config as C, Channel as Channels, ModuleConfig as M, Mesh, Portnums } from "@meshtastic/protobufs";

export type AdminMessage = Admin.AdminMessage;
export type AdminRequest = AdminMessage["payloadVariant"];
export type Channel = Channels.Channel;
export type Config = C.Config;
export type DeviceMetadata = Mesh.DeviceMetadata;
export type FromRadio = Mesh.FromRadio;
export type LoraConfig = C.Config_LoRaConfig;
export type MeshPacket = Mesh.MeshPacket;
export type ModuleConfig = M.ModuleConfig;
export type MyNodeInfo = Mesh.MyNodeInfo;
export type NodeInfo = Mesh.NodeInfo;
export type Position = Mesh.Position;
export type SharedContact = Admin.SharedContact;
export type ToRadio = Mesh.ToRadio;
export type User = Mesh.User;

export type ChannelRole = Channels.Channel_Role;
export type Preset = C.Config_LoRaConfig_ModemPreset;
export type Region = C.Config_LoRaConfig_RegionCode;
export type Role = C.Config_DeviceConfig_Role;
export type RoutingError = Mesh.Routing_Error;

export const { AdminMessageSchema, SharedContactSchema } = Admin;
export const { ChannelSchema, ChannelSettingsSchema, Channel_Role: ChannelRole } = Channels;
export const { ModuleConfigSchema, ModuleConfig_SerialConfig_Serial_Mode: SerialMode, RemoteHardwarePinSchema } = M;
export const { PortNum } = Portnums;
export const {
  ConfigSchema,
  Config_DeviceConfig_RebroadcastMode: RebroadcastMode,
  Config_DeviceConfig_Role: Role,
  Config_DisplayConfig_DisplayMode: DisplayMode,
  Config_LoRaConfig_ModemPreset: Preset,
  Config_LoRaConfig_RegionCode: Region,
  Config_NetworkConfig_ProtocolFlagsSchema: ProtocolFlagsSchema,
  Config_PositionConfig_GpsMode: GpsMode,
  Config_PositionConfig_PositionFlagsSchema: PositionFlagsSchema,
} = C;
export const {
  DeviceMetadataSchema,
  ExcludedModules,
  FromRadioSchema,
  HardwareModel,
  LogRecord_Level: LogLevel,
  MeshPacketSchema,
  NodeInfoSchema,
  PositionSchema,
  RoutingSchema,
  Routing_Error: RoutingError,
  ToRadioSchema,
  UserSchema,
} = Mesh;
