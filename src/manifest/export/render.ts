import { renderSVG, renderUnicodeCompact } from "uqr";
import type { Exported } from "./exported.ts";
import { toJson } from "./to-json.ts";
import { toDeviceProfile } from "./to-profile.ts";
import { toChannelUrl } from "./to-url.ts";
import { toOfficialYaml } from "./to-yaml.ts";

/** A QR code in characters, for a terminal with light text on a dark ground. */
export function drawQr(url: string): string {
  return `${renderUnicodeCompact(url.trim(), { border: 2 })}\n`;
}

export const RENDERERS = {
  yaml: toOfficialYaml,
  cfg: toDeviceProfile,
  json: toJson,
  url: (exported) => `${toChannelUrl(exported)}\n`,
  qr(exported) {
    const url = toChannelUrl(exported);
    return `${drawQr(url)}${url}\n`;
  },
  svg: (exported) => `${renderSVG(toChannelUrl(exported), { ecc: "M", border: 4 })}\n`,
} satisfies Record<string, (exported: Exported) => string | Uint8Array>;

export type ExportFormat = keyof typeof RENDERERS;

/** The format that a file's name asks for, if it asks for one. */
export function formatOfFile(file: string): ExportFormat | undefined {
  const extension = /\.(\w+)$/.exec(file)?.[1]?.toLowerCase() ?? "";
  return Object.hasOwn(RENDERERS, extension) ? (extension as ExportFormat) : extension === "txt" ? "qr" : undefined;
}
