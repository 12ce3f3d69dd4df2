const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33 } as const;

export type Colour = keyof typeof CODES;
export type Paint = (colour: Colour, text: string) => string;

export const plainText: Paint = (_, text) => text;

/** Colours for a terminal, and none for a pipe, a dumb terminal or under `NO_COLOR`. */
export function paintFor(stream: { isTTY?: boolean }, env: NodeJS.ProcessEnv = process.env): Paint {
  if (!stream.isTTY || env.NO_COLOR || env.TERM === "dumb") return plainText;
  return (colour, text) => `\u001b[${CODES[colour]}m${text}\u001b[0m`;
}
