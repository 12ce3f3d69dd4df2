import { CURSOR_MARKER } from "@earendil-works/pi-tui";
import { printable } from "../../support/text.ts";
import { charactersOf, type Line, type Tone, widthOf } from "./line.ts";
import type { Theme } from "./theme-names.ts";

/** What a terminal can show. */
export interface Abilities {
  colours: 0 | 16 | 256;
  /** The Linux console, whose font has a few hundred glyphs. */
  isConsole: boolean;
}

/** The parameters of each tone's SGR sequence. */
type Palette = Record<Tone, string>;

export function abilitiesOf({ TERM = "", COLORTERM, NO_COLOR, WT_SESSION }: NodeJS.ProcessEnv): Abilities {
  const isConsole = /^(linux|vt\d)/.test(TERM);
  const isRich = !isConsole && (/256|direct|kitty|ghostty|alacritty|foot/.test(TERM) || COLORTERM || WT_SESSION);
  return { isConsole, colours: NO_COLOR || TERM.startsWith("vt") ? 0 : isRich ? 256 : 16 };
}

/** One hue in three strengths. What colour would tell apart, weight and inversion do. */
function phosphor(dim: string, text: string, bright: string, inverse: string, bar = text): Palette {
  const names = { name1: bright, name2: bright, name3: bright, name4: bright };
  const marks = { strong: bright, direct: bright, good: text, warn: bright, bad: bright, accent: text };
  return { text, dim, bar, ...marks, ...names, tab: inverse, selected: inverse, alarm: inverse };
}

function phosphor256(dim: number, text: number, bright: number): Palette {
  const on = (front: number, back = 16): string => `38;5;${front};48;5;${back}`;
  return phosphor(on(dim), on(text), `1;${on(bright)}`, on(16, text), on(text, 235));
}

// It uses the terminal's own colours, so it suits a light background too.
const MULTICOLOUR: Palette = {
  ...{ text: "", dim: "2", strong: "1", accent: "36", direct: "1;35", good: "32", warn: "33", bad: "1;31" },
  ...{ bar: "97;44", tab: "30;47", selected: "30;46", alarm: "97;41" },
  ...{ name1: "1;32", name2: "1;33", name3: "1;34", name4: "1;36" },
};

const PALETTES: Record<16 | 256, Record<Theme, Palette>> = {
  16: {
    multicolour: MULTICOLOUR,
    amber: phosphor("33;40", "33;40", "1;33;40", "30;43"),
    green: phosphor("32;40", "32;40", "1;32;40", "30;42"),
    grey: phosphor("37;40", "37;40", "1;37;40", "30;47"),
  },
  256: {
    multicolour: { ...MULTICOLOUR, bar: "38;5;255;48;5;24", tab: "1;38;5;24;48;5;255", selected: "38;5;231;48;5;239" },
    amber: phosphor256(136, 214, 221),
    green: phosphor256(34, 46, 157),
    grey: phosphor256(244, 251, 231),
  },
};
const COLOURLESS = phosphor("", "", "1", "7");

/** Stand-ins of the same width for the marks that a console's font may lack. */
const ON_CONSOLE: Record<string, string> = {
  ...{ "✓": "+", "✗": "x", "●": "*", "›": ">", "‹": "<", "…": "~", "–": "-", "→": ">", "\u00a0": " " },
};
const MARKS = new RegExp(`[${Object.keys(ON_CONSOLE).join("")}]`, "g");
/** Terminals agree on the width of these. */
const PLAIN = /^[ -\u02ff\u2500-\u259f]*$/;

/** A line as the terminal gets it. This is the only place where an escape sequence is made. */
export function paintLine(line: Line, theme: Theme, { colours, isConsole }: Abilities): string {
  const palette = colours === 0 ? COLOURLESS : PALETTES[colours][theme];
  let [painted, column, style] = ["", 0, ""];
  for (const { text: given, tone, isCursor } of line) {
    if (isCursor) painted += CURSOR_MARKER;
    if (given === "") continue;
    if (palette[tone] !== style) painted += `\u001b[0${palette[tone] && ";"}${palette[tone]}m`;
    style = palette[tone];
    const text = printable(isConsole ? given.replace(MARKS, (mark) => ON_CONSOLE[mark] ?? mark) : given);
    for (const piece of PLAIN.test(text) ? [text] : charactersOf(text)) {
      const width = widthOf(piece);
      // Terminals disagree on flags, families and skin tones. So their cells are painted first, and the column is set after.
      const isDisputed = !PLAIN.test(piece) && /\p{Extended_Pictographic}|\p{Regional_Indicator}|\ufe0f/u.test(piece);
      column += width;
      painted += isDisputed ? `\u001b[K${piece}\u001b[${column + 1}G` : piece;
    }
  }
  return painted;
}
