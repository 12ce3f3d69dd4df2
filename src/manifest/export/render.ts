import { extname } from "node:path";
import { FleetError } from "../../support/errors.ts";
import { quote } from "../../support/text.ts";
import type { Exported } from "./exported.ts";
import { drawQr, qrPng, qrSvg } from "./qr.ts";
import { toJson } from "./to-json.ts";
import { toDeviceProfile } from "./to-profile.ts";
import { toChannelUrl } from "./to-url.ts";
import { toOfficialYaml } from "./to-yaml.ts";

export const RENDERERS = {
  yaml: toOfficialYaml,
  cfg: toDeviceProfile,
  json: toJson,
  url: (exported) => `${toChannelUrl(exported)}\n`,
  qr(exported) {
    const url = toChannelUrl(exported);
    return `${drawQr(url)}${url}\n`;
  },
  svg: (exported) => qrSvg(toChannelUrl(exported)),
  png: (exported) => qrPng(toChannelUrl(exported)),
} satisfies Record<string, (exported: Exported) => string | Uint8Array>;

export type ExportFormat = keyof typeof RENDERERS;

const OTHER_ENDINGS: Record<string, ExportFormat> = { "": "yaml", yml: "yaml", txt: "qr" };

/** The format that a file's name asks for. An unknown one is refused: `phones.jpg` must not get a private key. */
export function formatOfFile(file: string): ExportFormat {
  const ending = extname(file).slice(1).toLowerCase();
  if (Object.hasOwn(RENDERERS, ending)) return ending as ExportFormat;
  if (Object.hasOwn(OTHER_ENDINGS, ending)) return OTHER_ENDINGS[ending] as ExportFormat;
  const known = Object.keys(RENDERERS).map((format) => `.${format}`);
  throw new FleetError("usage", `${quote(file)} names no format. End it in ${known.join(", ")}, or add --format.`);
}
