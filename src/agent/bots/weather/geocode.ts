import type { WeatherConfig } from "../../../manifest/agents-bots-config.ts";
import type { Host } from "../host.ts";
import { fetchWhole, jsonOf, type Remote, uselessAnswerOf } from "../web.ts";
import { numberOf, textOf, unknownPlace, type Where } from "./report.ts";

type Place = Record<string, unknown>;

/** The most that the service gives. */
const CANDIDATES = 100;
const REGIONS = ["admin1", "admin2", "country", "country_code"];

/** Asks Open-Meteo where a place is. */
export async function geocode(
  host: Host,
  remote: Remote,
  { geocodingUrl }: WeatherConfig,
  name: string,
): Promise<Exclude<Where, { name: string }>> {
  const search = async (name: string, count: number): Promise<Place[]> => {
    const query = new URLSearchParams({ name, count: `${count}` });
    // With no match there is no `results` at all.
    const { results } = jsonOf<{ results: Place[] }>(
      remote,
      await fetchWhole(host, remote, `${geocodingUrl}/v1/search?${query}`),
    );
    return Array.isArray(results) ? results : [];
  };
  let [found] = await search(name, 1);
  // The service matches names, so it may find nothing for "Limerick Ireland" or "Seattle, Washington, US".
  const [town, ...regions] = name.split(name.includes(",") ? "," : / (?=\S+$)/).map((part) => part.trim());
  if (!found && town && regions.length > 0)
    found = (await search(town, CANDIDATES)).find((place) => regions.every((region) => liesIn(place, region)));
  if (!found) throw unknownPlace(name);

  const [latitude, longitude] = [numberOf(found.latitude), numberOf(found.longitude)];
  if (latitude === undefined || longitude === undefined) throw uselessAnswerOf(remote);
  // The reply says which Springfield it took.
  const names = [textOf(found.name) ?? name, textOf(found.admin1), textOf(found.country_code)];
  return { latitude, longitude, label: [...new Set(names)].filter(Boolean).join(", ") };
}

function liesIn(place: Place, region: string): boolean {
  return REGIONS.some((key) => textOf(place[key])?.localeCompare(region, "en", { sensitivity: "base" }) === 0);
}
