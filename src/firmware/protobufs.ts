// Short names for the generated protobuf types, and the only place that imports their package.
import {
  Admin,
  Config as C,
  Channel as Channels,
  ModuleConfig as M,
  Mesh,
  Mqtt,
  Portnums,
  Telemetry,
} from "@meshtastic/protobufs";

export type AdminMessage = Admin.AdminMessage;
export type AdminRequest = AdminMessage["payloadVariant"];
export type Channel = Channels.Channel;
export type Config = C.Config;
export type DeviceMetadata = Mesh.DeviceMetadata;
export type DeviceMetrics = Telemetry.DeviceMetrics;
export type FromRadio = Mesh.FromRadio;
export type LoraConfig = C.Config_LoRaConfig;
export type MeshPacket = Mesh.MeshPacket;
export type ModuleConfig = M.ModuleConfig;
export type MqttClientProxyMessage = Mesh.MqttClientProxyMessage;
export type Data = Mesh.Data;
export type LogRecord = Mesh.LogRecord;
export type RouteDiscovery = Mesh.RouteDiscovery;
export type MyNodeInfo = Mesh.MyNodeInfo;
export type NodeInfo = Mesh.NodeInfo;
export type Position = Mesh.Position;
export type SharedContact = Admin.SharedContact;
export type ToRadio = Mesh.ToRadio;
export type User = Mesh.User;

export type ChannelRole = Channels.Channel_Role;
export type LogLevel = Mesh.LogRecord_Level;
export type Preset = C.Config_LoRaConfig_ModemPreset;
export type Region = C.Config_LoRaConfig_RegionCode;
export type Role = C.Config_DeviceConfig_Role;
export type RoutingError = Mesh.Routing_Error;
export type Transport = Mesh.MeshPacket_TransportMechanism;

export const { AdminMessageSchema, SharedContactSchema } = Admin;
export const { ChannelSchema, ChannelSettingsSchema, Channel_Role: ChannelRole } = Channels;
export const { ModuleConfigSchema, ModuleConfig_SerialConfig_Serial_Mode: SerialMode, RemoteHardwarePinSchema } = M;
export const { PortNum } = Portnums;
export const { ServiceEnvelopeSchema } = Mqtt;
export const { DeviceMetricsSchema, TelemetrySchema } = Telemetry;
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
  DataSchema,
  DeviceMetadataSchema,
  ExcludedModules,
  FromRadioSchema,
  HardwareModel,
  LogRecord_Level: LogLevel,
  MeshPacketSchema,
  MeshPacket_TransportMechanism: Transport,
  NeighborInfoSchema,
  NodeInfoSchema,
  MqttClientProxyMessageSchema,
  LogRecordSchema,
  QueueStatusSchema,
  MyNodeInfoSchema,
  WaypointSchema,
  PositionSchema,
  RouteDiscoverySchema,
  RoutingSchema,
  Routing_Error: RoutingError,
  ToRadioSchema,
  UserSchema,
} = Mesh;
