import type { RequestHandlerExtra } from "@modelcontextprotocol/sdk/shared/protocol.js";
import type { CallToolResult, ServerNotification, ServerRequest } from "@modelcontextprotocol/sdk/types.js";
import { FleetError, messageOf } from "../support/errors.ts";
import { formatJson, printable } from "../support/text.ts";
import { Call, type Shared } from "./call.ts";
import type { Tool } from "./tool.ts";

export const RESULT_VERSION = 1;

/** A client that hears of progress goes on waiting, so it hears also when there is no news. */
const PROGRESS_MS = { least: 500, most: 10_000 };

type Extra = RequestHandlerExtra<ServerRequest, ServerNotification>;

/** Runs one call. A failure is a result too, so that the assistant can read it. */
export async function runTool(
  shared: Shared,
  name: string,
  tool: Tool,
  input: Record<string, unknown>,
  extra: Extra,
): Promise<CallToolResult> {
  const progress = reportProgress(extra);
  try {
    const call = new Call(shared, name, extra.signal, progress.tell);
    if (tool.effect === "destroys" && input.confirm !== true && !(await tool.isHarmless?.(input, call)))
      throw new FleetError(
        "refused",
        `Nothing was done. Tell the user what ${name} would do, and if they agree, add confirm: true.`,
      );
    const result = { version: RESULT_VERSION, ...(await tool.run(input, call)) };
    return { structuredContent: result, content: [{ type: "text", text: formatJson(result, 0).trimEnd() }] };
  } catch (error) {
    const message =
      error instanceof FleetError ? `${error.code}: ${error.message}` : `This is a fault in fleet: ${messageOf(error)}`;
    return {
      isError: true,
      content: [{ type: "text", text: asParameters(message).split("\n").map(printable).join("\n") }],
    };
  } finally {
    progress.stop();
  }
}

/** Errors name the flags of the command line. */
function asParameters(message: string): string {
  return message
    .replace(/--(allow-lockout|no-backup|force)\b/g, (_, flag: string) => `${flag.replace("-", "_")}: true`)
    .replace(/--connect URL/g, "port");
}

function reportProgress({ _meta, sendNotification }: Extra): { tell(text: string): void; stop(): void } {
  const progressToken = _meta?.progressToken;
  let [message, progress, sentAt] = ["working", 0, Number.NEGATIVE_INFINITY];
  const send = (): void => {
    if (progressToken === undefined || performance.now() - sentAt < PROGRESS_MS.least) return;
    sentAt = performance.now();
    const params = { progressToken, progress: ++progress, message };
    sendNotification({ method: "notifications/progress", params }).catch(() => undefined);
  };
  const timer = setInterval(send, PROGRESS_MS.most);
  return {
    tell(text) {
      message = text;
      send();
    },
    stop: () => clearInterval(timer),
  };
}
