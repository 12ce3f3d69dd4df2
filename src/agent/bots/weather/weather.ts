import type { WeatherConfig, WeatherProvider } from "../../../manifest/agents-bots-config.ts";
import { FleetError } from "../../../support/errors.ts";
import type { Host } from "../host.ts";
import type { Llm } from "../llm/llm.ts";
import type { Asker } from "../question.ts";
import { askOpenMeteo } from "./open-meteo.ts";
import { formatConditions, type Where } from "./report.ts";
import { askWttr } from "./wttr.ts";

const MAX_PLACE = 80;
const COORDINATES = /^([-+]?\d+(?:\.\d+)?)(?:\s*,\s*|\s+)([-+]?\d+(?:\.\d+)?)$/;

/** Reads `LAT,LON` in degrees. */
export function parsePosition(text: string): NonNullable<Asker["position"]> | undefined {
  const [latitude = Number.NaN, longitude = Number.NaN] = COORDINATES.exec(text)?.slice(1).map(Number) ?? [];
  return Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180 ? { latitude, longitude } : undefined;
}

/** The named place, else the sender's position, else the declared place. */
export function chooseWhere(named: string, position: Asker["position"] | undefined, declared?: string): Where {
  const name = named.replace(/^(in|at|for)\s+/i, "").replace(/[?!]+$/, "");
  // About a kilometre is as much as a forecast needs, and the reply, which others may hear, gives nothing away.
  const rough = (degrees: number): number => Math.round(degrees * 100) / 100;
  if (!name && position)
    return { latitude: rough(position.latitude), longitude: rough(position.longitude), label: "Your position" };
  const place = name || declared;
  if (!place) throw new FleetError("usage", "I do not know where you are. Name a place: !weather Zermatt");
  if (place.length > MAX_PLACE) throw new FleetError("usage", "That is too long for the name of a place.");
  if (!COORDINATES.test(place)) return { name: place };
  const exact = parsePosition(place);
  if (exact) return { ...exact, label: `${exact.latitude},${exact.longitude}` };
  throw new FleetError("usage", "A position is latitude (up to 90), then longitude (up to 180): !weather 46.02,7.75");
}

/** Asks the primary, and if that fails the fallback. */
export async function reportWeather(host: Host, config: WeatherConfig, where: Where, llm?: Llm): Promise<string> {
  const ask = async (provider: WeatherProvider): Promise<string> => {
    if (provider !== "llm")
      return formatConditions(await (provider === "wttr" ? askWttr : askOpenMeteo)(host, config, where), config.units);
    const place = "name" in where ? where.name : `${where.latitude},${where.longitude}`;
    const guess = await (llm as Llm).guessWeather(place, config.units);
    return `A model's guess, not a forecast: ${guess}`;
  };
  const failures: FleetError[] = [];
  const unknown = (): FleetError | undefined => failures.find(({ code }) => code === "usage");
  for (const provider of config.providers) {
    // A model would make up the weather of a place that does not exist.
    if (provider === "llm" && unknown()) break;
    try {
      const report = await ask(provider);
      for (const { code, message } of failures) if (code !== "usage") host.log.warn(message);
      return report;
    } catch (error) {
      if (!(error instanceof FleetError)) throw error;
      failures.push(error);
    }
  }
  throw unknown() ?? new FleetError("unreachable", `No weather. ${failures.map(({ message }) => message).join(" ")}`);
}
