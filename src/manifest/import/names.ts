import { FleetError } from "../../support/errors.ts";
import { didYouMean, printable, quote } from "../../support/text.ts";
import type { Fleet } from "../fleet.ts";
import { NODE_NAME } from "../node.ts";

/** Text as a name that is easy to type: `Hütte Nord` becomes `hutte-nord`. */
export function slugOf(text: string, fallback: string): string {
  const letters = text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  return (
    letters
      .replace(/[^a-z\d]+/g, "-")
      .slice(0, 40)
      .replace(/^-|-$/g, "") || fallback
  );
}

/** `name`, `name-2`, `name-3` and so on. */
export function* numbered(name: string): Generator<string> {
  for (let number = 1; ; number++) yield number === 1 ? name : `${name}-${number}`;
}

export function checkNodeName(name: string): string {
  if (NODE_NAME.test(name)) return name;
  throw new FleetError(
    "usage",
    `${quote(name.slice(0, 64))} cannot name a node. Use up to 64 letters, digits, spaces, dots, - and _.`,
  );
}

/** A profile's name as the manifests spell it. A spreadsheet likes to give it a capital. */
export function findProfile({ profiles, path }: Fleet, name: string): string {
  const found = profiles.has(name)
    ? name
    : [...profiles.keys()].find((each) => each.toLowerCase() === name.toLowerCase());
  if (found !== undefined) return found;
  const advice =
    didYouMean(name, profiles.keys()) || " Declare it under profiles first; fleet init makes one named base.";
  throw new FleetError("usage", `There is no profile ${quote(name.slice(0, 64))} in ${printable(path)}.${advice}`);
}
