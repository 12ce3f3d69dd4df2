// A package registry on loopback that offers what this checkout has installed, so that an install needs no network.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";

function* packagesIn(modules) {
  for (const name of existsSync(modules) ? readdirSync(modules) : []) {
    const folder = join(modules, name);
    if (name.startsWith("@")) yield* packagesIn(folder);
    else if (existsSync(join(folder, "package.json"))) {
      yield { folder, manifest: JSON.parse(readFileSync(join(folder, "package.json"), "utf8")) };
      yield* packagesIn(join(folder, "node_modules"));
    }
  }
}

export function serveRegistry(root) {
  const packages = [...packagesIn(join(root, "node_modules"))];
  return Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    idleTimeout: 120,
    async fetch(request) {
      const { origin, pathname } = new URL(request.url);
      const wanted = decodeURIComponent(pathname.slice(1));
      const { folder } = packages[/^-\/(\d+)\.tgz$/.exec(wanted)?.[1]] ?? {};
      if (folder) {
        const name = basename(folder);
        const tar = Bun.spawn(["tar", "-cf", "-", "-C", dirname(folder), `--exclude=${name}/node_modules`, name]);
        return new Response(Bun.gzipSync(await tar.stdout.bytes(), { level: 1 }));
      }
      const versions = packages.flatMap(({ manifest }, index) =>
        manifest.name === wanted
          ? [[manifest.version, { ...manifest, dist: { tarball: `${origin}/-/${index}.tgz` } }]]
          : [],
      );
      if (versions.length === 0) return new Response(null, { status: 404 });
      return Response.json({
        name: wanted,
        "dist-tags": { latest: versions[0][0] },
        versions: Object.fromEntries(versions),
      });
    },
  });
}
