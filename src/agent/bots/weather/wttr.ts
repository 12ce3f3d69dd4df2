import type { WeatherConfig } from "../../../manifest/agents-bots-config.ts";
import type { Host } from "../host.ts";
import { fetchWhole, jsonOf, uselessAnswerOf } from "../web.ts";
import { type Conditions, numberOf, textOf, unknownPlace, type Where } from "./report.ts";

type Values = { value?: unknown }[];

interface Report {
  current_condition: (Record<string, unknown> & { weatherDesc?: Values })[];
  nearest_area: Record<string, Values | undefined>[];
  weather: Record<string, unknown>[];
}

export async function askWttr(host: Host, config: WeatherConfig, where: Where): Promise<Conditions> {
  const remote = { name: "wttr.in", timeoutMs: config.timeoutMs };
  const path = "name" in where ? pathOf(where.name) : `${where.latitude},${where.longitude}`;
  const response = await fetchWhole(host, remote, `${config.wttrUrl}/${path}?format=j1`);
  // Its present server says so with a 500, and the one before with a 404. A 200 with "Unknown location" is an outage.
  const start = new TextDecoder().decode(response.bytes.subarray(0, 40));
  if ("name" in where && (response.status === 404 || /^location not found/i.test(start)))
    throw unknownPlace(where.name);

  const body = jsonOf<Report & { data: Partial<Report> }>(remote, response);
  const report = body.data ?? body;
  const [now, area, today] = [report.current_condition?.[0], report.nearest_area?.[0], report.weather?.[0]];
  const [degrees, speed] = config.units === "metric" ? ["C", "Kmph"] : ["F", "Miles"];
  const temperature = numberOf(now?.[`temp_${degrees}`]);
  if (temperature === undefined) throw uselessAnswerOf(remote);
  // Its nearest area is often a hamlet, so the name stays, and the region tells which one was taken.
  const region = [area?.region, area?.country].map((values) => textOf(values?.[0]?.value));
  return {
    place: "name" in where ? [...new Set([where.name, ...region])].filter(Boolean).join(", ") : where.label,
    temperature,
    sky: textOf(now?.weatherDesc?.[0]?.value),
    wind: numberOf(now?.[`windspeed${speed}`]),
    windFrom: textOf(now?.winddir16Point),
    humidity: numberOf(now?.humidity),
    low: numberOf(today?.[`mintemp${degrees}`]),
    high: numberOf(today?.[`maxtemp${degrees}`]),
  };
}

/** Only words, as the service reads `:help`, `@host` and `x.png` as orders, and no path as the gateway's own place. */
function pathOf(name: string): string {
  const words = name.replace(/[^\p{L}\p{M}\p{N},'-]+/gu, " ").trim();
  if (!/[\p{L}\p{N}]/u.test(words)) throw unknownPlace(name);
  return encodeURIComponent(words);
}
