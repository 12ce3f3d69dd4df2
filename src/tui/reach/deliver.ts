// Only for src/mcp/tools/texts.ts, until it imports from the agent.
export { deliver } from "../../agent/client/deliver.ts";
