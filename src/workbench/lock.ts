import { fileNameOf, type State } from "../apply/state.ts";
import { FleetError } from "../support/errors.ts";

/** Takes the lock that an apply takes. Gives its release, which may be called twice. */
export function lockNode(state: State, name: string): () => void {
  let release = state.lock(fileNameOf(name));
  if (!release) throw new FleetError("locked", `Another fleet command is at work on ${name}. Wait until it ends.`);
  return () => {
    release?.();
    release = undefined;
  };
}
