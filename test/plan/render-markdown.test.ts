import { expect, test } from "bun:test";
import { MAX_MARKDOWN_BYTES, renderMarkdown } from "../../src/plan/render-markdown.ts";

const node = (name, to, more) => ({
  ...{ name, id: null, address: null, status: "changes", writes: 1, reboots: 1, notes: [], errors: [], mismatches: [] },
  changes: [{ path: "owner.long_name", from: "", to }],
  ...more,
});
const render = (nodes) => renderMarkdown({ version: 1, nodes, notes: ["Cutover: first."] }, "plan");
const many = (make) => Array.from({ length: 2000 }, (_, index) => make(`node-${index}`));

test("nodes that fare alike share one section", () => {
  const text = render(many((name) => node(name, "Same")));
  expect(text.match(/owner\.long_name/g)).toHaveLength(1);
  expect(text).toContain("#### 2000 nodes");
  expect(text).not.toContain("Cut short");
});

test("a report that is too long for a comment keeps its notes and failures, and counts what is left out", () => {
  const text = render([
    ...many((name) => node(name, `⛰️ ${name}`)),
    node("last", "x", { status: "failed", errors: ["No."] }),
  ]);
  expect(Buffer.byteLength(text)).toBeLessThanOrEqual(MAX_MARKDOWN_BYTES);
  for (const kept of ["2000 to change, 1 failed", "> Cutover: first.", "- **Error:** No."])
    expect(text).toContain(kept);
  expect(text).toContain(`the details of ${2001 - text.match(/^#### /gm).length} nodes are left out`);
});

test("text from a manifest or a radio stays text", () => {
  const text = render([node("a", "`|\n<img>", { notes: ["@team #1 <b> [x](https://example.invalid)"] })]);
  expect(text).toContain('| `"\\u0060\\u007c\\n<img>"` |');
  expect(text).toContain("- @\u2060team \\#\u20601 \\<b\\> \\[x\\](https:\u2060//example.invalid)");
});
