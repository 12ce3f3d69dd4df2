import { basename, join } from "node:path";

/** The page's files by the path that they are served at. All of them are text. */
export type Bundle = Record<string, { type: string; text: string }>;

const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32"><rect width="32" height="32" rx="7" fill="#174a8b"/><g stroke="#fff" stroke-width="2" fill="#fff"><path d="M16 9 8.5 22h15z" fill="none"/><circle cx="16" cy="9.5" r="2.4"/><circle cx="8.5" cy="22" r="2.4"/><circle cx="23.5" cy="22" r="2.4"/></g></svg>`;

/** Bundles `page/` for browsers, in memory. Each file under `/assets/` has its content's hash in its name. */
export async function buildPage(): Promise<Bundle> {
  const { outputs, metafile } = await Bun.build({
    entrypoints: [join(import.meta.dir, "page", "main.tsx")],
    target: "browser",
    splitting: true,
    minify: true,
    metafile: true,
    naming: { entry: "[name]-[hash].[ext]", chunk: "[name]-[hash].[ext]" },
    // Under node_modules, no tsconfig.json is read.
    jsx: { runtime: "automatic", importSource: "preact", development: false },
  });
  const script = outputs.find(({ kind }) => kind === "entry-point")?.path ?? "";
  // The entry's style sheet holds those of the chunks too.
  const styles = metafile?.outputs[script]?.cssBundle ?? "";
  const icon = `icon-${Bun.hash(ICON).toString(36)}.svg`;
  const bundle: Bundle = {
    "/": { type: "text/html;charset=utf-8", text: renderDocument(basename(script), basename(styles), icon) },
    [`/assets/${icon}`]: { type: "image/svg+xml", text: ICON },
  };
  for (const output of outputs.filter(({ path }) => path.endsWith(".js") || path === styles))
    bundle[`/assets/${basename(output.path)}`] = { type: output.type, text: await output.text() };
  return bundle;
}

/** Addresses are relative, so that a reverse proxy may put the page under a path. */
function renderDocument(script: string, styles: string, icon: string): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1, viewport-fit=cover, interactive-widget=resizes-content">
<meta name="color-scheme" content="light dark">
<title>fleet</title>
<link rel="icon" href="assets/${icon}">
<link rel="stylesheet" href="assets/${styles}">
<script type="module" src="assets/${script}"></script>
<noscript>The dashboard needs JavaScript. Without it, run <code>fleet status</code> on the gateway.</noscript>
</html>
`;
}

if (import.meta.main) await Bun.write(Bun.stdout, JSON.stringify(await buildPage()));
