import { crc32, deflateSync } from "node:zlib";
import { encode, renderSVG, renderUnicodeCompact } from "uqr";

const IMAGE = { ecc: "M", border: 4 } as const;
const PNG_SIGNATURE = Buffer.from("89504e470d0a1a0a", "hex");
/** At one bit a pixel, a module is then one byte wide. */
const MODULE_PIXELS = 8;

/** A QR code in characters, for a terminal with light text on a dark ground. */
export function drawQr(url: string): string {
  return `${renderUnicodeCompact(url.trim(), { border: 2 })}\n`;
}

/** A QR code to print. */
export function qrSvg(url: string): string {
  return `${renderSVG(url, IMAGE)}\n`;
}

/** A QR code to send to a phone. */
export function qrPng(url: string): Uint8Array {
  const { data, size } = encode(url, IMAGE);
  const header = Buffer.concat([uint32(size * MODULE_PIXELS), uint32(size * MODULE_PIXELS), Buffer.of(1, 0, 0, 0, 0)]);
  // Each line starts with its filter, which is none.
  const lines = data.flatMap((row) => Array(MODULE_PIXELS).fill(Buffer.of(0, ...row.map((dark) => (dark ? 0 : 255)))));
  const pixels = deflateSync(Buffer.concat(lines));
  return Buffer.concat([PNG_SIGNATURE, chunk("IHDR", header), chunk("IDAT", pixels), chunk("IEND", Buffer.of())]);
}

function chunk(type: string, content: Buffer): Buffer {
  const body = Buffer.concat([Buffer.from(type), content]);
  return Buffer.concat([uint32(content.length), body, uint32(crc32(body))]);
}

function uint32(value: number): Buffer {
  return Buffer.of(value >>> 24, value >>> 16, value >>> 8, value);
}
