const MAX_CHARACTERS = 4000;

/** A model's answer as one line, without the reasoning and the Markdown that it was asked to leave out. */
export function plainText(answer: string): string {
  const thought = answer.lastIndexOf("</think>");
  return answer
    .slice(thought < 0 ? 0 : thought + "</think>".length)
    .slice(0, MAX_CHARACTERS)
    .replace(/<think>.*/s, "")
    .replace(/^ *(```.*|[-*_]{3,} *)$/gm, "")
    .replace(/^ *(#{1,6}|>) +/gm, "")
    .replace(/^ *[*+•] +/gm, "- ")
    .replace(/!?\[([^\]\n]+)\]\(([^)\s]+)\)/g, "$1 ($2)")
    .replace(/(?<![\p{L}\p{N}*_])(\*{1,3}|_{1,3}|~~)(?=\S)(.+?)(?<=\S)\1(?![\p{L}\p{N}])/gu, "$2")
    .replaceAll("`", "")
    .replace(/[\s\p{Cc}]+/gu, " ")
    .trim();
}
