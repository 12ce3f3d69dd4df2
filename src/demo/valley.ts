// The world of `fleet demo --watch`: a rescue team's five radios in a mountain valley, and a few strangers.
import { HardwareModel, type User } from "../firmware/protobufs.ts";

export interface Resident {
  long: string;
  short: string;
  board: User["hwModel"];
  place: { lat: number; lon: number; alt: number };
  /** The radius of its daily round, in degrees. */
  roams?: number;
  /** The lowest and highest charge of its day. Without it, it is on outside power. */
  charge?: [least: number, most: number];
}

const { HELTEC_V3, RAK4631, STATION_G2, T_ECHO, TBEAM, TRACKER_T1000_E } = HardwareModel;

export const RESIDENTS = {
  base: { long: "Base Camp", short: "BASE", board: STATION_G2, place: { lat: 40.3612, lon: -105.5605, alt: 2410 } },
  ridge: {
    long: "North Ridge",
    short: "RDGE",
    board: RAK4631,
    place: { lat: 40.3795, lon: -105.5846, alt: 3052 },
    charge: [68, 100],
  },
  hut: {
    long: "Valley Hut",
    short: "HUT",
    board: HELTEC_V3,
    place: { lat: 40.3521, lon: -105.6012, alt: 2480 },
    charge: [80, 97],
  },
  medic: {
    long: "Medic 1",
    short: "MED1",
    board: T_ECHO,
    place: { lat: 40.3441, lon: -105.5768, alt: 2530 },
    roams: 0.004,
    charge: [42, 88],
  },
  scout: {
    long: "Scout Team",
    short: "SCT",
    board: TRACKER_T1000_E,
    place: { lat: 40.3988, lon: -105.6231, alt: 2840 },
    roams: 0.007,
    charge: [9, 18],
  },
  ranger: { long: "Ranger Station", short: "RNGR", board: TBEAM, place: { lat: 40.3664, lon: -105.5231, alt: 2335 } },
  hiker: {
    long: "Trail Runner 🏃",
    short: "RUN",
    board: TRACKER_T1000_E,
    place: { lat: 40.4047, lon: -105.5713, alt: 2690 },
    roams: 0.009,
    charge: [35, 90],
  },
  lake: {
    long: "Lake Weather",
    short: "WX",
    board: RAK4631,
    place: { lat: 40.3246, lon: -105.6258, alt: 2790 },
    charge: [55, 100],
  },
} satisfies Record<string, Resident>;

export type ResidentName = keyof typeof RESIDENTS;

/** Who hears whom, and at what usual SNR. */
export const PATHS: readonly [ResidentName, ResidentName, number][] = [
  ["base", "ridge", 8],
  ["base", "hut", 3],
  ["base", "medic", -3],
  ["base", "ranger", -8],
  ["ridge", "hut", 6],
  ["ridge", "scout", -2],
  ["ridge", "hiker", 1],
  ["hut", "medic", 4],
  ["hut", "lake", -4],
];

/** Who says what, on the team's channel, on the public one, or to the base alone. */
export const TALK: readonly [ResidentName, "team" | "public" | "base", string][] = [
  ["medic", "team", "Medic 1 leaving the trailhead with two. Back by 16:00."],
  ["scout", "team", "At the saddle. Wind is picking up, visibility about 200 m."],
  ["hut", "team", "Hut is open and the stove is on ☕"],
  ["ranger", "public", "Ranger station: the upper road closes at dusk today."],
  ["scout", "base", "Tracker battery is getting low. I will swap it at the hut."],
  ["hiker", "public", "Anyone on the north loop? The bridge at mile 4 is out."],
  ["medic", "team", "Copy. We will take the east path instead."],
  ["lake", "public", "Lake: 4 °C, wind NW 25 km/h, pressure falling."],
  ["scout", "team", "Found the missing pair, cold but walking. Heading down together 👍"],
  ["medic", "base", "Can you have blankets and tea ready for two?"],
  ["hut", "team", "Two bunks made up. Soup in 20 minutes."],
  ["hiker", "public", "Thanks for the relay on the ridge, it works all the way to the pass."],
  ["medic", "team", "Both checked over, no injuries. Standing down."],
];

/** What the hut answers, by what it was asked. */
export const ANSWERS: readonly [RegExp, string][] = [
  [/ping|test|check|hear/i, "Hut here. Loud and clear."],
  [/weather|wind|snow|rain/i, "Clouds are down to the tree line, and it is 3 °C."],
  [/\b(hi|hello|hey|morning)\b/i, "Hello from the hut 👋"],
  [/\?/, "Let me look, and I will tell you."],
  [/^/, "Copy that, base."],
];

/** The team as it is declared. The ids are those of the first five virtual radios. */
export const VALLEY_MANIFEST = `version: 1

channels:
  Public: { name: "", psk: default, position_precision: 32 }
  Rescue: { passphrase: { secret: team } }

profiles:
  team:
    channels: [Public, Rescue]
    config:
      lora: { region: US, modem_preset: MEDIUM_FAST, hop_limit: 3 }

nodes:
  base: { id: "!11223301", connect: "serial:///dev/ttyVIRTUAL", profiles: [team], tags: [fixed] }
  ridge:
    { id: "!11223302", via: base, profiles: [team], tags: [fixed, solar], config: { device: { role: ROUTER } } }
  hut: { id: "!11223303", via: base, profiles: [team], tags: [fixed] }
  medic: { id: "!11223304", via: base, profiles: [team], tags: [carried] }
  scout: { id: "!11223305", via: ridge, profiles: [team], tags: [carried] }

agent:
  node: base
  mqtt_proxy: false
  http: { port: 8880 }
`;
