import anyAscii from "any-ascii";

/** The default alphabet of GSM 03.38. Its extension is left out, as gateways differ on it and it counts double. */
const ALPHABET = /[\n -Z_a-z£¥èéùìòÇØøÅåΔΦΓΛΩΠΨΣΘΞÆæßÉ¤¡ÄÖÑÜ§¿äöñüà]/;
const NEAREST: Record<string, string> = {
  "[": "(",
  "]": ")",
  "{": "(",
  "}": ")",
  "\\": "/",
  "|": "/",
  "~": "-",
  "`": "'",
  "\t": " ",
  "€": "EUR",
  "→": "->",
};

/** A text in letters that every phone shows, at most `most` of them. Others are spelled out: `Łódź 👍` is `Lodz :thumbsup:`. */
export function toGsm7(text: string, most: number): string {
  const keep = (character: string): string | undefined => (ALPHABET.test(character) ? character : NEAREST[character]);
  const spell = (character: string): string => [...anyAscii(character)].map((letter) => keep(letter) ?? "").join("");
  const reduced = [...text.normalize()]
    .map((character) => keep(character) ?? spell(character))
    .join("")
    .trim();
  return reduced.length > most ? `${reduced.slice(0, most - 3)}...` : reduced;
}
