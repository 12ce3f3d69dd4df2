import { decodeHTML } from "entities";
import { parseFeed } from "feedsmith";
import type { NewsConfig } from "../../manifest/agents-bots-config.ts";
import type { Host } from "./host.ts";
import { type Fetched, fetchWhole, refusalOf, uselessAnswerOf } from "./web.ts";

const MAX_ITEMS = 50;
const MAX_TITLE = 1000;

/** A feed's headlines as plain text, in its own order. */
export async function fetchHeadlines(host: Host, { url, timeoutMs, headlines }: NewsConfig): Promise<string[]> {
  const remote = { name: "The news feed", timeoutMs };
  const response = await fetchWhole(host, remote, url);
  if (response.status >= 300) throw refusalOf(remote, response.status);
  try {
    return titlesOf(decode(response))
      .map((title) => title.replace(/\s+/g, " ").trim())
      .filter(Boolean)
      .slice(0, headlines);
  } catch {
    throw uselessAnswerOf(remote);
  }
}

function titlesOf(text: string): string[] {
  const { format, feed } = parseFeed(text, { maxItems: MAX_ITEMS });
  if (format === "atom")
    return (feed.entries ?? []).map(({ title }) =>
      title?.type?.includes("html") ? withoutMarkup(title.value) : (title?.value ?? ""),
    );
  // An RSS item needs only one of the two, and feeds put HTML into both.
  return (feed.items ?? []).map((item) =>
    withoutMarkup(item.title ?? ("description" in item ? item.description : undefined)),
  );
}

function withoutMarkup(html = ""): string {
  return decodeHTML(
    html
      .slice(0, MAX_TITLE)
      .replace(/<\/?(br|p|div)\b[^<>]*>/gi, " ")
      .replace(/<\/?[a-z][^<>]*>/gi, ""),
  );
}

/** A byte-order mark decides, then the response's charset, then the XML declaration. */
function decode({ bytes, headers }: Fetched): string {
  const start = Buffer.from(bytes.subarray(0, 200)).toString("latin1");
  const marks = { "\xef\xbb\xbf": "utf-8", "\xff\xfe": "utf-16le", "\xfe\xff": "utf-16be" };
  const encoding =
    Object.entries(marks).find(([mark]) => start.startsWith(mark))?.[1] ??
    /charset="?([\w-]+)/i.exec(headers.get("content-type") ?? "")?.[1] ??
    /^\s*<\?xml[^>]*encoding=["']([\w-]+)/.exec(start)?.[1];
  return new TextDecoder(encoding as Bun.Encoding | undefined).decode(bytes);
}
