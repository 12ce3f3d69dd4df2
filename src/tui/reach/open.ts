// Only for src/mcp/tools/texts.ts, until it imports from the agent.
export { type Opened, openTarget } from "../../agent/client/open.ts";
