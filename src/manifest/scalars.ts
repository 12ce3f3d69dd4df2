const BOOLEANS = new Map(Object.entries({ true: true, yes: true, on: true, false: false, no: false, off: false }));

/** Reads `true`, `yes` and `on`, and their opposites, in any letter case. */
export function parseBoolean(text: string): boolean | undefined {
  return BOOLEANS.get(text.toLowerCase());
}

/** Reads a decimal or hexadecimal number. Leading zeros do not make it octal. */
export function parseNumber(text: string): number | undefined {
  const isNumber = /^(?:[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|0x[\da-f]+)$/i.test(text);
  return isNumber && Number.isFinite(Number(text)) ? Number(text) || 0 : undefined;
}
