import type { Bundle } from "./build.ts";
import { describePolicy } from "./policy.ts";

interface Asset {
  type: string;
  hash: string;
  plain: string;
  gzip: Uint8Array<ArrayBuffer>;
}

let assets: Promise<Map<string, Asset>> | undefined;

/** Answers a request for the dashboard or one of its files, and nothing for any other. None of them holds data. */
export async function servePage(
  request: Request,
  { mapTiles }: { mapTiles?: string | undefined } = {},
): Promise<Response | undefined> {
  const { pathname } = new URL(request.url);
  const isDocument = pathname === "/";
  if (!["GET", "HEAD"].includes(request.method) || !(isDocument || pathname.startsWith("/assets/"))) return undefined;
  const asset = (await loadAssets()).get(pathname);
  if (!asset) return undefined;

  const isZipped = acceptsGzip(request.headers.get("accept-encoding") ?? "");
  const tag = `"${asset.hash}${isZipped ? "-gzip" : ""}"`;
  const headers = new Headers({
    "cache-control": isDocument ? "no-cache" : "max-age=31536000, immutable",
    // A 304 carries it too, which is how a browser learns of a newly declared tile server.
    "content-security-policy": describePolicy(mapTiles),
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
    etag: tag,
    vary: "Accept-Encoding",
  });
  if (request.headers.get("if-none-match")?.includes(tag)) return new Response(null, { status: 304, headers });
  headers.set("content-type", asset.type);
  if (isZipped) headers.set("content-encoding", "gzip");
  return new Response(isZipped ? asset.gzip : asset.plain, { headers });
}

/** Browsers offer Brotli only over HTTPS, which a gateway seldom has. */
function acceptsGzip(header: string): boolean {
  return /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i.test(header);
}

/** Bundles at the first request, so that an agent whose page nobody opens never pays for it. */
function loadAssets(): Promise<Map<string, Asset>> {
  assets ??= loadBundle().then(compress, (error) => {
    assets = undefined;
    throw error;
  });
  return assets;
}

async function loadBundle(): Promise<Bundle> {
  if (Bun.isStandaloneExecutable) return (await import("./embedded.ts")).EMBEDDED;
  return (await import("./build.ts")).buildPage();
}

function compress(bundle: Bundle): Map<string, Asset> {
  return new Map(
    Object.entries(bundle).map(([path, { type, text }]) => [
      path,
      { type, hash: Bun.hash(text).toString(36), plain: text, gzip: Bun.gzipSync(text, { level: 9 }) },
    ]),
  );
}
