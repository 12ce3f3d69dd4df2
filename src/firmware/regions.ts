import { Region } from "./protobufs.ts";
import { has, type Version } from "./version.ts";

/** What a region allows. */
export interface Band {
  name: string;
  startMhz: number;
  endMhz: number;
  maxDbm: number;
  dutyPercent: number;
}

type Row = readonly [startMhz: number, endMhz: number, maxDbm: number, dutyPercent?: number];

const BANDS: Record<Region, Row> = {
  [Region.UNSET]: [902, 928, 30],
  [Region.US]: [902, 928, 30],
  [Region.EU_433]: [433, 434, 10, 10],
  [Region.EU_868]: [869.4, 869.65, 27, 10],
  [Region.CN]: [470, 510, 19],
  [Region.JP]: [920.5, 923.5, 13],
  [Region.ANZ]: [915, 928, 30],
  [Region.KR]: [920, 923, 23],
  [Region.TW]: [920, 925, 27],
  [Region.RU]: [868.7, 869.2, 20],
  [Region.IN]: [865, 867, 30],
  [Region.NZ_865]: [864, 868, 36],
  [Region.TH]: [920, 925, 27, 10],
  [Region.LORA_24]: [2400, 2483.5, 10],
  [Region.UA_433]: [433, 434.7, 10, 10],
  [Region.UA_868]: [868, 868.6, 14, 1],
  [Region.MY_433]: [433, 435, 20],
  [Region.MY_919]: [919, 924, 27],
  [Region.SG_923]: [917, 925, 20],
  [Region.PH_433]: [433, 434.7, 10],
  [Region.PH_868]: [868, 869.4, 14],
  [Region.PH_915]: [915, 918, 24],
  [Region.ANZ_433]: [433.05, 434.79, 14],
  [Region.KZ_433]: [433.075, 434.775, 10],
  [Region.KZ_863]: [863, 868, 30],
  [Region.NP_865]: [865, 868, 30],
  [Region.BR_902]: [902, 907.5, 30],
};

/** The band of a region. The firmware treats a number that it does not know as UNSET. */
export function bandOf(region: Region, version: Version): Band {
  const known = region in BANDS ? region : Region.UNSET;
  const [startMhz, endMhz, maxDbm, dutyPercent = 100] = BANDS[known];
  const band = { name: Region[known], startMhz, endMhz, maxDbm, dutyPercent };
  if (known === Region.EU_433 && !has(version, "lowerEu433Power")) return { ...band, maxDbm: 12 };
  if (known === Region.TH && !has(version, "thailandDutyCycle")) return { ...band, maxDbm: 16, dutyPercent: 100 };
  return band;
}
