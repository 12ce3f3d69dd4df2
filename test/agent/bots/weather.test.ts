import { describe, expect, test } from "bun:test";
import { sayPosition } from "../../../src/sim/say.ts";
import { botsOnMesh, hang, standIn } from "../../helpers/bots.ts";
import { PROTOCOLS } from "../../helpers/bots-models.ts";

// As Open-Meteo's documentation has them. Geocoding leaves out what is empty, `results` included.
const ZERMATT = {
  id: 2657928,
  name: "Zermatt",
  latitude: 46.01998,
  longitude: 7.74863,
  country_code: "CH",
  admin1: "Valais",
};
const geocoding = ({ url }) =>
  Response.json({
    ...(/^zermatt/i.test(url.searchParams.get("name")) && { results: [ZERMATT] }),
    generationtime_ms: 0.5,
  });
const FIGURES = {
  current: {
    temperature_2m: -0.4,
    relative_humidity_2m: 81,
    weather_code: 71,
    wind_speed_10m: 12.3,
    wind_direction_10m: 350,
  },
  daily: { temperature_2m_min: [-6.2], temperature_2m_max: [1.5], precipitation_probability_max: [70] },
};
function forecast({ url: { pathname, searchParams } }) {
  if (pathname !== "/v1/forecast") return Response.json({ error: true, reason: "Not Found" }, { status: 404 });
  const asked = (group) =>
    Object.fromEntries(
      searchParams
        .get(group)
        .split(",")
        .map((name) => [name, FIGURES[group][name]]),
    );
  return Response.json({
    timezone: "Europe/Zurich",
    current: { time: "2026-01-05T13:00", interval: 900, ...asked("current") },
    daily: { time: ["2026-01-05"], ...asked("daily") },
  });
}

// As the source of wttr.in has it: every figure is text, and an unknown place is a 500.
const value = (text) => [{ value: text }];
const J1 = {
  current_condition: [
    {
      temp_C: "2",
      temp_F: "36",
      humidity: "58",
      weatherDesc: value("Overcast"),
      winddir16Point: "SW",
      windspeedKmph: "8",
      windspeedMiles: "5",
    },
  ],
  nearest_area: [{ areaName: value("Findeln"), country: value("Switzerland"), region: value("Valais") }],
  weather: [{ date: "2026-01-05", maxtempC: "3", maxtempF: "37", mintempC: "-5", mintempF: "23" }],
};
const wttr = ({ url }) =>
  /^\/(zermatt|matterhorn|\d)/i.test(url.pathname) && url.search === "?format=j1"
    ? Response.json(J1)
    : new Response("location not found: location not found\n", { status: 500 });

const OPEN_METEO = "0°C, light snow, wind N 12 km/h, humidity 81%. Today -6 to 2°C, 70% chance of precipitation.";
const WTTR = "2°C, overcast, wind SW 8 km/h, humidity 58%. Today -5 to 3°C.";

async function weatherOnMesh(weather = {}) {
  const servers = { geo: standIn(geocoding), meteo: standIn(forecast), wttr: standIn(wttr) };
  servers.model = standIn(() => PROTOCOLS.openai.reply("Cold."));
  const urls = { geocoding_url: servers.geo.url, open_meteo_url: servers.meteo.url, wttr_url: servers.wttr.url };
  const llm = { provider: "openai", model: "small", base_url: servers.model.url };
  return { ...(await botsOnMesh({ weather: { ...urls, ...weather }, llm })), ...servers };
}
const queryOf = (server) => Object.fromEntries(server.requests.at(-1).url.searchParams);

describe("the place", () => {
  test("is the named one, else the sender's position, else the declared one", async () => {
    const { ask, geo, meteo, radios, pass } = await weatherOnMesh({ place: "Zermatt, CH" });
    expect(await ask("!weather")).toBe(`Zermatt, Valais, CH: ${OPEN_METEO}`);
    expect([geo.requests[0].url.pathname, queryOf(geo)]).toEqual(["/v1/search", { name: "Zermatt, CH", count: "1" }]);
    expect(queryOf(meteo)).toMatchObject({ latitude: "46.01998", longitude: "7.74863", timezone: "auto" });
    sayPosition(radios.ridge, { lat: -33.8688, lon: 151.2093 });
    await pass(5000);
    expect(await ask("!weather", { channel: 0 })).toBe(`Your position: ${OPEN_METEO}`);
    expect(queryOf(meteo)).toMatchObject({
      latitude: expect.stringMatching(/^-33\.8\d$/),
      longitude: expect.stringMatching(/^151\.\d\d?$/),
    });
    expect(await ask("/Weather in zermatt?")).toStartWith("Zermatt, Valais");
    expect(await ask("!weather 46.5, -7")).toStartWith("46.5,-7: ");
    expect(geo.requests).toHaveLength(2);
  });

  test("may be followed by its region or country, which the geocoder does not match", async () => {
    const { ask, geo } = await weatherOnMesh();
    const paris = (admin1, country, country_code) => ({ ...ZERMATT, name: "Paris", admin1, country, country_code });
    const all = [paris("Île-de-France", "France", "FR"), paris("Texas", "United States", "US")];
    geo.answer = ({ url: { searchParams } }) =>
      Response.json(searchParams.get("name") === "Paris" ? { results: all.slice(0, searchParams.get("count")) } : {});
    expect(await ask("!weather Paris texas")).toStartWith("Paris, Texas, US: ");
    expect(await ask("!weather Paris, Texas, United States")).toStartWith("Paris, Texas, US: ");
    expect(await ask("!weather Paris, ile-de-france")).toStartWith("Paris, Île-de-France, FR: ");
    expect(await ask("!weather Paris Peru")).toBe('I found no place called "Paris Peru".');
  });

  test("else there is a hint, and what a sender types stays a name", async () => {
    const { ask, geo, meteo } = await weatherOnMesh();
    expect(await ask("!weather")).toBe("I do not know where you are. Name a place: !weather Zermatt");
    expect(await ask("!weather 91,0")).toStartWith("A position is latitude");
    expect(await ask("!weather a&count=9#é")).toBe('I found no place called "a&count=9#é".');
    expect(queryOf(geo)).toEqual({ name: "a&count=9#é", count: "1" });
    expect(meteo.requests).toEqual([]);
  });
});

test("wttr.in reports, in either shape, and gets only words", async () => {
  const { ask, wttr } = await weatherOnMesh({ provider: "wttr" });
  expect(await ask("!weather Zermatt")).toBe(`Zermatt, Valais, Switzerland: ${WTTR}`);
  for (const place of ["../:help?x", "..", "São Nada"])
    expect(await ask(`!weather ${place}`)).toStartWith("I found no place");
  expect(wttr.requests.map(({ url }) => url.pathname)).toEqual(["/Zermatt", "/help%20x", "/S%C3%A3o%20Nada"]);
  wttr.answer = () => Response.json({ data: J1 });
  expect(await ask("!weather 46,7")).toBe(`46,7: ${WTTR}`);
  wttr.answer = () => new Response("Unknown location; please try ~1,2\n", { status: 404 });
  expect(await ask("!weather Nowhere")).toBe('I found no place called "Nowhere".');
  // What it says when its own quota is used up.
  wttr.answer = () => new Response("Unknown location; please try ~46.02,7.75\n");
  expect(await ask("!weather Zermatt")).toBe("No weather. wttr.in gave no usable answer.");
});

test("imperial units are asked for, and missing figures are left out", async () => {
  const { ask, meteo } = await weatherOnMesh({ units: "imperial", fallback: "wttr" });
  meteo.answer = () => Response.json({ current: { temperature_2m: 31, weather_code: null, wind_speed_10m: null } });
  expect(await ask("!weather 46,7")).toBe("46,7: 31°F.");
  expect(queryOf(meteo)).toMatchObject({ temperature_unit: "fahrenheit", wind_speed_unit: "mph" });
  expect(await ask("!weather Matterhorn")).toEndWith("36°F, overcast, wind SW 5 mph, humidity 58%. Today 23 to 37°F.");
});

test.each([
  ["geo", "open-meteo", "Open-Meteo"],
  ["meteo", "open-meteo", "Open-Meteo"],
  ["wttr", "wttr", "wttr.in"],
])("each failure of the %s server gets a short, true reply", async (server, provider, name) => {
  const bench = await weatherOnMesh({ provider });
  const refusal = (status) => () => Response.json({ error: true, reason: "No." }, { status });
  for (const [answer, words] of [
    [refusal(400), "refused the request (400)."],
    [refusal(401), "does not let this bot in."],
    [refusal(429), "has had too many requests. Try later."],
    [refusal(503), "is out of order (503). Try later."],
    [() => new Response(""), "gave no usable answer."],
    [() => Response.json({ results: [{}], current: { temperature_2m: null } }), "gave no usable answer."],
    [hang, "did not answer in time."],
  ]) {
    bench[server].answer = answer;
    expect(await bench.ask("!weather Zermatt", { wait: 20_000 })).toBe(`No weather. ${name} ${words}`);
  }
});

test("the fallback answers when the primary fails", async () => {
  const { ask, meteo, wttr } = await weatherOnMesh({ fallback: "wttr" });
  meteo.answer = hang;
  expect(await ask("!weather Zermatt", { wait: 20_000 })).toEndWith(WTTR);
  await wttr.close();
  expect(await ask("!weather Zermatt", { wait: 20_000 })).toBe(
    "No weather. Open-Meteo did not answer in time. wttr.in cannot be reached.",
  );
});

test("the model's weather is called a guess, and is never for an unknown place", async () => {
  const { ask, meteo, model } = await weatherOnMesh({ fallback: "llm" });
  await meteo.close();
  expect(await ask("!weather Zermatt")).toBe("A model's guess, not a forecast: Cold.");
  expect(await ask("!weather Nowhere")).toBe('I found no place called "Nowhere".');
  expect(model.requests.map(({ text }) => text)).toEqual([expect.stringContaining("Zermatt")]);
});
