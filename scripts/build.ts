// Builds one executable that needs neither Bun nor Node: bun run build [TARGET] [FILE]
// TARGET is one of Bun's, such as bun-linux-arm64. By default it is this computer's.
import { join } from "node:path";

const root = join(import.meta.dir, "..");
const [target, outfile = join(root, "dist", "fleet")] = process.argv.slice(2);
await Bun.build({
  entrypoints: [join(root, "src/cli/main.ts")],
  compile: {
    outfile,
    ...(target && target !== "native" && { target: target as Bun.Build.CompileTarget }),
    // A bunfig.toml can name code to run, and fleet is run in repositories that other people write to.
    autoloadBunfig: false,
  },
  format: "esm",
  bytecode: true,
  splitting: true,
  minify: { whitespace: true, syntax: true },
  // dbus-next names a package that it never uses.
  external: ["x11"],
});
console.log(outfile);
