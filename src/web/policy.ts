/** The page's Content-Security-Policy: its own origin, and images from the declared tile server. */
export function describePolicy(mapTiles: string | undefined): string {
  return [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    ["img-src 'self' data:", ...findTileSources(mapTiles)].join(" "),
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    // The browser itself then refuses to make markup of a string.
    "require-trusted-types-for 'script'",
    "trusted-types default",
  ].join("; ");
}

/** Leaflet puts a, b or c in the place of `{s}`. An origin that could end the directive is left out. */
function findTileSources(template = ""): string[] {
  const origins = ["a", "b", "c"].map((letter) => URL.parse(template.replaceAll("{s}", letter))?.origin ?? "");
  return [...new Set(origins)].filter((origin) => /^https?:\/\/[\w.-]+(:\d+)?$/.test(origin));
}
