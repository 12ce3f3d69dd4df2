import type { Context } from "hono";
import type { ContentfulStatusCode } from "hono/utils/http-status";
import { type ErrorCode, FleetError, messageOf } from "../../support/errors.ts";
import type { Logger } from "../log.ts";
import type { Failure, GetRoutes } from "./types.ts";

export const API_VERSION = 1;

/** What a route gives. `ok` and `generatedAt` are added to it. */
export type Answer<Path extends keyof GetRoutes> = GetRoutes[Path]["answer"] extends unknown[]
  ? GetRoutes[Path]["answer"]
  : Omit<GetRoutes[Path]["answer"], "ok" | "generatedAt">;

/** Some of the GET routes. The parameters are those of the path and of the query. */
export type Getters = {
  [Path in keyof GetRoutes]?: (parameters: Record<string, string | undefined>) => Answer<Path> | Promise<Answer<Path>>;
};

/** A failure with a status of its own. */
export class Refusal extends FleetError {
  constructor(
    readonly status: ContentfulStatusCode,
    message: string,
    code: ErrorCode = "refused",
  ) {
    super(code, message);
  }
}

const STATUSES: Partial<Record<ErrorCode, ContentfulStatusCode>> = { usage: 400, refused: 429, unreachable: 503 };

/** Answers with anything thrown. Only a `FleetError` is known to hold no secret, so only its words are passed on. */
export function answerFailure(error: unknown, context: Context, log: Logger): Response {
  if (error instanceof FleetError) {
    const status = error instanceof Refusal ? error.status : (STATUSES[error.code] ?? 500);
    return context.json({ ok: false, error: error.message, code: error.code } satisfies Failure, status);
  }
  if (!context.req.raw.signal.aborted) log.error(`A request failed: ${messageOf(error)}`, { route: context.req.path });
  const failure: Failure = { ok: false, error: "The agent failed on this request. See its log.", code: "file" };
  return context.json(failure, 500);
}
