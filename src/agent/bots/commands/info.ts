import { namesOf } from "../host.ts";
import type { MakeCommand } from "./command.ts";

export const info: MakeCommand = ({ config, host }) => ({
  help: "Says who this bot is, and what answers for it.",
  run() {
    const { id, long, hwModel, firmware } = host.self();
    const [name = "fleet"] = namesOf(config, host);
    const details = [id, hwModel, firmware && `firmware ${firmware}`].filter(Boolean).join(", ");
    const radio = `${long ?? "a radio"}${details && ` (${details})`}`;
    const engine = config.llm ? `the model ${config.llm.model}` : config.eliza && "Eliza";
    const talk = engine ? `Write to me directly or with @${name}, and ${engine} answers.` : "I take only commands.";
    return `I am ${name}, a bot on ${radio}. ${talk}`;
  },
});
