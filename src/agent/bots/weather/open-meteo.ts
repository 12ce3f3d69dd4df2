import type { WeatherConfig } from "../../../manifest/agents-bots-config.ts";
import type { Host } from "../host.ts";
import { fetchWhole, jsonOf, uselessAnswerOf } from "../web.ts";
import { geocode } from "./geocode.ts";
import { type Conditions, numberOf, type Where } from "./report.ts";

const POINTS = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"];

/** By WMO code. */
const SKIES: Record<number, string> = {
  0: "clear",
  1: "mainly clear",
  2: "partly cloudy",
  3: "overcast",
  45: "fog",
  48: "freezing fog",
  51: "light drizzle",
  53: "drizzle",
  55: "dense drizzle",
  56: "light freezing drizzle",
  57: "dense freezing drizzle",
  61: "light rain",
  63: "rain",
  65: "heavy rain",
  66: "light freezing rain",
  67: "heavy freezing rain",
  71: "light snow",
  73: "snow",
  75: "heavy snow",
  77: "snow grains",
  80: "light showers",
  81: "showers",
  82: "violent showers",
  85: "light snow showers",
  86: "heavy snow showers",
  95: "thunderstorm",
  96: "thunderstorm with hail",
  99: "thunderstorm with heavy hail",
};

type Fields = Record<string, unknown>;

export async function askOpenMeteo(host: Host, config: WeatherConfig, where: Where): Promise<Conditions> {
  const remote = { name: "Open-Meteo", timeoutMs: config.timeoutMs };
  const { latitude, longitude, label } = "name" in where ? await geocode(host, remote, config, where.name) : where;
  const query = new URLSearchParams({
    latitude: `${latitude}`,
    longitude: `${longitude}`,
    current: "temperature_2m,relative_humidity_2m,weather_code,wind_speed_10m,wind_direction_10m",
    daily: "temperature_2m_min,temperature_2m_max,precipitation_probability_max",
    timezone: "auto",
    forecast_days: "1",
    ...(config.units === "imperial" && { temperature_unit: "fahrenheit", wind_speed_unit: "mph" }),
  });
  const response = await fetchWhole(host, remote, `${config.openMeteoUrl}/v1/forecast?${query}`);
  const { current, daily } = jsonOf<{ current: Fields; daily: Record<string, unknown[]> }>(remote, response);
  const [temperature, direction] = [numberOf(current?.temperature_2m), numberOf(current?.wind_direction_10m)];
  if (temperature === undefined) throw uselessAnswerOf(remote);
  return {
    place: label,
    temperature,
    sky: SKIES[numberOf(current?.weather_code) ?? -1],
    wind: numberOf(current?.wind_speed_10m),
    windFrom: direction === undefined ? undefined : POINTS[Math.round(direction / 45) % 8],
    humidity: numberOf(current?.relative_humidity_2m),
    low: numberOf(daily?.temperature_2m_min?.[0]),
    high: numberOf(daily?.temperature_2m_max?.[0]),
    rainChance: numberOf(daily?.precipitation_probability_max?.[0]),
  };
}
