import { expect, test } from "bun:test";
import { botsOnMesh, hang, standIn } from "../../helpers/bots.ts";

const rss = (items, head = "") =>
  `${head}<rss version="2.0"><channel><title>Valley</title><link>https://example.org/</link><description>News</description>${items
    .map((item) => `<item>${item}</item>`)
    .join("")}</channel></rss>`;
const atom = (titles) =>
  `<feed xmlns="http://www.w3.org/2005/Atom"><id>urn:v</id><title>Valley</title><updated>2026-01-05T10:00:00Z</updated>${titles
    .map((title, id) => `<entry><id>urn:${id}</id>${title}<updated>2026-01-05T10:00:00Z</updated></entry>`)
    .join("")}</feed>`;
const titled = (...titles) => rss(titles.map((title) => `<title>${title}</title>`));

test("headlines come as plain text, and each failure as a short, true reply", async () => {
  const server = standIn();
  const { ask, logs } = await botsOnMesh({ news: { url: `${server.url}/feed?key=hush` } });
  const latin = rss(["<title>Grüße</title>"], '<?xml version="1.0" encoding="ISO-8859-1"?>');
  const long = "word ".repeat(26).trim();
  const status = (code) => () => new Response("No", { status: code });
  for (const [answer, reply] of [
    [titled("A", "B &amp; C", "<![CDATA[It&#8217;s <b>on</b>]]>", "D"), "1. A\n2. B & C\n3. It’s on"],
    [rss(["<description>&lt;p&gt;No title&lt;/p&gt;</description>"]), "1. No title"],
    [
      atom([
        "<title>a &lt;b&gt; c</title>",
        '<title type="html">&lt;i&gt;d&lt;/i&gt; &amp;amp; e</title>',
        '<title type="xhtml"><div xmlns="http://www.w3.org/1999/xhtml">f <em>g</em></div></title>',
      ]),
      "1. a <b> c\n2. d & e\n3. f g",
    ],
    [Buffer.from(latin, "latin1"), "1. Grüße"],
    [Buffer.from(`\ufeff${titled("山")}`, "utf16le"), "1. 山"],
    [titled(long, long, long), expect.stringMatching(/^1\.(\sword){26}\s2\.(\sword){26}$/)],
    [titled(), "The news feed has no headlines."],
    ["", "The news feed gave no usable answer."],
    ["<html><body>Moved</body></html>", "The news feed gave no usable answer."],
    [status(401), "The news feed does not let this bot in."],
    [status(404), "The news feed refused the request (404)."],
    [status(429), "The news feed has had too many requests. Try later."],
    [status(500), "The news feed is out of order (500). Try later."],
    [hang, "The news feed did not answer in time."],
  ]) {
    server.answer = typeof answer === "function" ? answer : () => new Response(answer);
    expect(await ask("!news", { wait: 20_000 })).toEqual(reply);
  }
  await server.close();
  expect(await ask("!news")).toBe("The news feed cannot be reached.");
  expect(logs.join("")).not.toContain("hush");
});
