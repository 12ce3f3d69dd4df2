// The messages that clients exchange with each other. No radio sees them.
import { AppOnly, ClientOnly } from "@meshtastic/protobufs";

export type DeviceProfile = ClientOnly.DeviceProfile;

export const { ChannelSetSchema } = AppOnly;
export const { DeviceProfileSchema } = ClientOnly;
