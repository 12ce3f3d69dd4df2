import { chooseWhere, reportWeather } from "../weather/weather.ts";
import type { MakeCommand } from "./command.ts";

export const weather: MakeCommand = ({ config: { weather: config }, host, llm }) =>
  config && {
    help: "Gives the weather where you are, or at the place or LAT,LON that you add.",
    run: (args, asker) => reportWeather(host, config, chooseWhere(args, asker?.position, config.place), llm),
  };
