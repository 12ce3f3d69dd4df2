/** Stable reasons for a failure. Scripts may depend on them: add, never rename. */
export type ErrorCode =
  | "usage"
  | "manifest"
  | "secret"
  | "file"
  | "unreachable"
  | "link-lost"
  | "timeout"
  | "refused"
  | "wrong-radio"
  | "unsupported"
  | "locked"
  | "stale-plan"
  | "not-verified";

/** A failure that the user can act on. It is printed without a stack trace, so it must hold no secret. */
export class FleetError extends Error {
  override readonly name = "FleetError";

  constructor(
    readonly code: ErrorCode,
    message: string,
  ) {
    super(message);
  }
}

/** Whether `error` is a {@link FleetError} with one of these codes. */
export function hasCode(error: unknown, ...codes: ErrorCode[]): error is FleetError {
  return error instanceof FleetError && codes.includes(error.code);
}

/** The message of anything thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The operating system's code for a failed call, such as `ENOENT`. */
export function systemCodeOf(error: unknown): string | undefined {
  return error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : undefined;
}

/** Runs `work`, and gives the {@link FleetError} that it fails with, if any. Anything else is a bug, and is thrown on. */
export async function failureOf(work: () => Promise<unknown>): Promise<FleetError | undefined> {
  try {
    await work();
    return undefined;
  } catch (error) {
    if (error instanceof FleetError) return error;
    throw error;
  }
}
