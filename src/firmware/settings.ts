import { create, type DescMessage } from "@bufbuild/protobuf";
import {
  type Channel,
  ChannelSchema,
  type Config,
  ConfigSchema,
  type ModuleConfig,
  ModuleConfigSchema,
  type NodeInfo,
  type Position,
  PositionSchema,
  type User,
  UserSchema,
} from "./protobufs.ts";

type Sections<Variant> = {
  [V in Variant as V extends { case: infer Name extends string } ? Name : never]: V extends { value: infer Section }
    ? Section
    : never;
};

/** `sessionkey` and `device_ui` are variants of Config that store nothing. */
export type ConfigSections = Omit<Sections<Config["payloadVariant"]>, "sessionkey" | "deviceUi">;
export type ModuleSections = Sections<ModuleConfig["payloadVariant"]>;

/** Everything that a radio stores. Sections are whole protobuf messages, so fields newer than ours stay in them. */
export interface Settings {
  config: ConfigSections;
  modules: ModuleSections;
  channels: Channel[];
  owner: User;
  /** The position in the radio's own node entry. */
  location: Position;
  /** The node database, without the radio itself. */
  peers: NodeInfo[];
  cannedMessages: string;
  ringtone: string;
}

/** One section of `config` or `module_config`. */
export interface Section<Key extends string = string> {
  key: Key;
  /** The protobuf name, which manifests use. */
  name: string;
  /** The number that its getter takes. */
  getter: number;
  schema: DescMessage;
}

export const CHANNEL_SLOTS = 8;

function sectionsOf<Key extends string>(container: DescMessage): Section<Key>[] {
  return container.fields.flatMap(({ localName, name, number, message }) =>
    message && name !== "sessionkey" && name !== "device_ui"
      ? [{ key: localName as Key, name, getter: number - 1, schema: message }]
      : [],
  );
}

export const CONFIG_SECTIONS = sectionsOf<keyof ConfigSections>(ConfigSchema);
export const MODULE_SECTIONS = sectionsOf<keyof ModuleSections>(ModuleConfigSchema);

/** Settings in which everything is zero. */
export function blankSettings(): Settings {
  const blank = <Group>(sections: Section[]): Group =>
    Object.fromEntries(sections.map(({ key, schema }) => [key, create(schema)])) as Group;
  return {
    config: blank(CONFIG_SECTIONS),
    modules: blank(MODULE_SECTIONS),
    channels: Array.from({ length: CHANNEL_SLOTS }, (_, index) => create(ChannelSchema, { index, settings: {} })),
    owner: create(UserSchema),
    location: create(PositionSchema),
    peers: [],
    cannedMessages: "",
    ringtone: "",
  };
}

/** A copy whose sections, channels and peers can be changed. What is nested deeper is shared: replace it. */
export function copySettings(settings: Settings): Settings {
  const copy = <Group extends object>(group: Group): Group => {
    const sections = { ...group };
    for (const key in sections) sections[key] = { ...sections[key] };
    return sections;
  };
  return {
    ...settings,
    config: copy(settings.config),
    modules: copy(settings.modules),
    channels: settings.channels.map((channel) => ({
      ...channel,
      ...(channel.settings && { settings: { ...channel.settings } }),
    })),
    owner: { ...settings.owner },
    location: { ...settings.location },
    peers: settings.peers.map((peer) => ({ ...peer })),
  };
}

/** Puts a copy of a received or written section in its place. Variants that store nothing are passed over. */
export function storeSection(group: ConfigSections | ModuleSections, { payloadVariant }: Config | ModuleConfig): void {
  if (payloadVariant.case !== undefined && payloadVariant.case in group) {
    Object.assign(group, { [payloadVariant.case]: { ...payloadVariant.value } });
  }
}

/** A section wrapped as it travels. */
export function wrapConfig(settings: Settings, key: keyof ConfigSections): Config {
  return create(ConfigSchema, {
    payloadVariant: { case: key, value: settings.config[key] } as Config["payloadVariant"],
  });
}

/** A module's section wrapped as it travels. */
export function wrapModule(settings: Settings, key: keyof ModuleSections): ModuleConfig {
  const payloadVariant = { case: key, value: settings.modules[key] } as ModuleConfig["payloadVariant"];
  return create(ModuleConfigSchema, { payloadVariant });
}
