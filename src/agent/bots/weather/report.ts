import type { WeatherConfig } from "../../../manifest/agents-bots-config.ts";
import { FleetError } from "../../../support/errors.ts";

/** A place to look up, or one that is known, with what the reply calls it. */
export type Where = { name: string } | { latitude: number; longitude: number; label: string };

/** The weather in the declared units. What a service leaves out is missing. */
export interface Conditions {
  place: string;
  temperature: number;
  sky?: string;
  wind?: number;
  windFrom?: string;
  humidity?: number;
  low?: number;
  high?: number;
  rainChance?: number;
}

/** A number, also from text. Null and blanks are not 0. */
export function numberOf(value: unknown): number | undefined {
  const isGiven = typeof value === "number" || (typeof value === "string" && value.trim() !== "");
  return isGiven && Number.isFinite(Number(value)) ? Number(value) : undefined;
}

export function textOf(value: unknown): string | undefined {
  return (typeof value === "string" && value.trim()) || undefined;
}

export function unknownPlace(name: string): FleetError {
  return new FleetError("usage", `I found no place called "${name}".`);
}

/** `Zermatt, Valais, CH: 4°C, light snow, wind NW 12 km/h, humidity 80%. Today -2 to 6°C, precipitation 70%.` */
export function formatConditions(conditions: Conditions, units: WeatherConfig["units"]): string {
  const { place, temperature, sky, wind, windFrom, humidity, low, high, rainChance } = conditions;
  const [degrees, speed] = units === "metric" ? ["°C", "km/h"] : ["°F", "mph"];
  const { round } = Math;
  const now = [
    `${round(temperature)}${degrees}`,
    sky?.toLowerCase(),
    wind !== undefined && `wind ${windFrom ? `${windFrom} ` : ""}${round(wind)} ${speed}`,
    humidity !== undefined && `humidity ${round(humidity)}%`,
  ].filter(Boolean);
  const today = [
    low !== undefined && high !== undefined && `${round(low)} to ${round(high)}${degrees}`,
    rainChance !== undefined && `${round(rainChance)}% chance of precipitation`,
  ].filter(Boolean);
  return `${place}: ${now.join(", ")}.${today.length > 0 ? ` Today ${today.join(", ")}.` : ""}`;
}
