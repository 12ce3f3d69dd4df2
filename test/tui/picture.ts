// A terminal's screen, as `tmux capture-pane -e` gives it, drawn cell by cell in HTML.
const BASIC = "000 c0392b 27ae60 c98a1b 2a5db0 a44bb8 1fa8b8 c4c4c4 666 ff6b5e 5fe08a f7d354 6fa8ff e08af0 5fe0ee fff"
  .split(" ")
  .map((digits) => `#${digits}`);
const segmenter = new Intl.Segmenter();

export const STYLE = `body { margin: 0; background: #444; display: flex; flex-wrap: wrap; gap: 6px; width: fit-content }
.screen { font: 14px/18px "DejaVu Sans Mono", "Noto Color Emoji", "Noto Sans Mono CJK SC"; padding: 6px }
.screen div { display: flex; height: 18px; white-space: pre; overflow-x: clip } .screen span { flex: none; text-align: center }`;

function colourOf(index) {
  if (index < 16) return BASIC[index];
  const levels = [36, 6, 1].map((unit) => Math.floor((index - 16) / unit) % 6).map((step) => step && 55 + 40 * step);
  return `rgb(${index < 232 ? levels : Array(3).fill(8 + 10 * (index - 232))})`;
}

function restyle(before, parameters) {
  let style = { ...before };
  for (const codes = parameters.split(";").map(Number); codes.length > 0; ) {
    const code = codes.shift();
    const side = (code >= 40 && code < 50) || code >= 100 ? "back" : "front";
    if (code === 0) style = {};
    else if (code < 10) style[{ 1: "isBold", 2: "isDim", 7: "isInverse" }[code]] = true;
    else if (code % 10 === 8) style[side] = codes.splice(0, 2)[1];
    else style[side] = code % 10 === 9 ? undefined : (code % 10) + (code >= 90 ? 8 : 0);
  }
  return style;
}

export function pictureOf(capture, { ink = "#d8d8d8", paper = "#14161a", columns = 80 } = {}) {
  let style = {};
  const cellOf = ({ segment }) => {
    const { front, back, isBold, isDim, isInverse } = style;
    // Most terminals draw the bold basic colours bright.
    const colours = [
      front === undefined ? ink : colourOf(isBold && front < 8 ? front + 8 : front),
      colourOf(back ?? -1) ?? paper,
    ];
    const [fore, ground] = isInverse ? colours.reverse() : colours;
    const colour = isDim ? `color-mix(in srgb, ${fore} 60%, ${ground})` : fore;
    const css = `width:${Bun.stringWidth(segment) * 9}px;color:${colour};background:${ground};font-weight:${isBold ? 700 : 400}`;
    return `<span style="${css}">${Bun.escapeHTML(segment)}</span>`;
  };
  const rowOf = (row) =>
    row.split("\u001b[").flatMap((piece, index) => {
      const end = index === 0 ? -1 : piece.indexOf("m");
      if (end >= 0) style = restyle(style, piece.slice(0, end));
      return Array.from(segmenter.segment(piece.slice(end + 1)), cellOf);
    });
  const rows = capture.replace(/\n$/, "").split("\n");
  const html = rows.map((row) => `<div>${rowOf(row).join("")}</div>`).join("");
  return `<div class="screen" style="background:${paper};width:${columns * 9}px">${html}</div>`;
}
