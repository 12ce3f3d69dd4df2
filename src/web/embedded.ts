import { buildPageNow } from "./build-macro.ts" with { type: "macro" };

/** The page as it was at `bun build --compile`. Only an executable loads this file: Bun runs no macro in node_modules. */
export const EMBEDDED = buildPageNow();
