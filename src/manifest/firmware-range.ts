import { formatVersion, NEWEST_VERSION, type Version } from "../firmware/version.ts";

const COMPARATOR = /^(?:[<>]=?|[=~^])?v?(?:\d+|[xX*])(?:\.(?:\d+|[xX*])){0,2}$/;
const LAST_OF_EACH_SERIES: readonly Version[] = [NEWEST_VERSION, 2_006_013, 2_005_023];
const KNOWN_VERSIONS = LAST_OF_EACH_SERIES.flatMap((last) =>
  Array.from({ length: (last % 1000) + 1 }, (_, back) => last - back),
);

/** Releases are named with their commit, as in 2.7.26.54e0d8d. */
function withoutCommits(range: string): string {
  return range.replace(/(\d+\.\d+\.\d+)\.[\da-f]{7,}/gi, "$1");
}

/** Whether this is a range as npm writes them. Bun's matcher takes any text, and lets everything match nonsense. */
export function isVersionRange(range: string): boolean {
  const alternatives = withoutCommits(range)
    .replace(/([<>=~^]) +/g, "$1")
    .split("||");
  return alternatives.every((alternative) =>
    alternative
      .trim()
      .split(/ +- +| +/)
      .every((part) => COMPARATOR.test(part)),
  );
}

export function isInRange(version: Version, range: string): boolean {
  return Bun.semver.satisfies(formatVersion(version), withoutCommits(range));
}

/** The release by whose rules a node is checked when no radio is at hand. */
export function newestInRange(range: string | undefined): Version {
  return KNOWN_VERSIONS.find((version) => range === undefined || isInRange(version, range)) ?? NEWEST_VERSION;
}
