// The manual is held to the product: its manifests validate, its command lines parse, and its links lead somewhere.
import { describe, expect, test } from "bun:test";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { MAIN_MENU } from "../src/cli/menu.ts";
import { parseCommandLine } from "../src/cli/parse-args.ts";
import { validate } from "./helpers/bench.ts";
import { ROOT, wordsOf } from "./helpers/cli.ts";

const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs")).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];
const read = (page) => readFileSync(join(ROOT, page), "utf8");
const blocksOf = (page, language) =>
  [...read(page).matchAll(new RegExp(`^\`{3}${language}\\n([^]*?)^\`{3}`, "gm"))].map(([, text]) => text);
const anchorsOf = (page) =>
  read(page)
    .match(/^#+ .*/gm)
    .map((heading) =>
      heading
        .replace(/^#+ /, "")
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );

/** A part may name what it does not declare. */
const DANGLING = /^There is no |is neither a node/;

async function expectToParse(words, name = "fleet", entry = MAIN_MENU) {
  if ("run" in entry) return expect(() => parseCommandLine(name, entry, words), words.join(" ")).not.toThrow();
  expect(Object.keys(entry.commands)).toContain(words[0]);
  return expectToParse(words.slice(1), `${name} ${words[0]}`, (await entry.commands[words[0]].load()).default);
}

describe.each(PAGES)("%s", (page) => {
  const manifests = blocksOf(page, "yaml").filter((text) => /^(version|nodes|profiles|channels|agent):/m.test(text));
  test.each(manifests.map((text, index) => [index + 1, text]))("manifest %d is valid", (_, text) => {
    const errors = validate(text).problems.filter(({ severity }) => severity === "error");
    expect(errors.filter(({ message }) => !text.startsWith("# part of") || !DANGLING.test(message))).toEqual([]);
  });

  const lines = blocksOf(page, "sh").flatMap((text) => text.replaceAll("\\\n", "").match(/^fleet .*/gm) ?? []);
  test.each(lines)("%s", (line) => expectToParse(wordsOf(line).slice(1)));

  test("its links lead somewhere", () => {
    const links = [...read(page).matchAll(/]\((?!https?:)([^)#]*)#?([^)]*)\)/g)];
    const dead = links.filter(([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
    });
    expect(dead.map(([link]) => link)).toEqual([]);
  });
});

test("the README lists every page, and the list of commands has every command", () => {
  expect(PAGES.slice(1).filter((page) => !read("README.md").includes(`(${page})`))).toEqual([]);
  expect(
    Object.keys(MAIN_MENU.commands).filter((name) => !read("docs/commands.md").includes(`\`fleet ${name}\``)),
  ).toEqual([]);
});
