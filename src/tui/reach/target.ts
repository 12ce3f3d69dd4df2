// Only for src/mcp/tools/texts.ts, until it imports from the agent.
export { placeOf } from "../../agent/client/target.ts";
