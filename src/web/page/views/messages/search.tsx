import { useEffect, useState } from "preact/hooks";
import { nameNode } from "../../../../agent/client/format.ts";
import type { Conversation, Message } from "../../../../agent/history/records.ts";
import { Empty } from "../../parts/layout.tsx";
import { get, messageOf } from "../../state/api.ts";
import { linkTo, route } from "../../state/route.ts";
import { useStore } from "../../state/store.ts";
import { Entry } from "./entry.tsx";
import { senderOf } from "./naming.ts";

const PAGE = 40;
const TYPING_MS = 200;

interface Search {
  /** Newest first. */
  found: Message[];
  next?: number | null;
  isBusy: boolean;
  error?: string;
}

/** What the words find in every conversation. It is drawn anew for other words. */
export function SearchResults({ words, conversations }: { words: string; conversations: readonly Conversation[] }) {
  const [{ found, next, isBusy, error }, setSearch] = useState<Search>({ found: [], isBusy: true });
  const [start, setStart] = useState<{ before?: number }>({});
  const { place } = useStore(route);

  useEffect(() => {
    let isWanted = true;
    // The agent searches a stretch of the history at a time, so a page can be empty and still have a next.
    const search = async (before: number | undefined, limit: number): Promise<void> => {
      const { items, next } = await get("/api/messages/page", { q: words, before, limit });
      if (!isWanted) return;
      const isBusy = next !== null && items.length < limit;
      setSearch((old) => ({ found: [...old.found, ...[...items].reverse()], next, isBusy }));
      if (isBusy) await search(next, limit - items.length);
    };
    const fail = (refusal: unknown): void => setSearch((old) => ({ ...old, isBusy: false, error: messageOf(refusal) }));
    const timer = setTimeout(() => search(start.before, PAGE).catch(fail), TYPING_MS);
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [words, start]);

  const goOn = (): void => {
    setSearch({ found, next, isBusy: true });
    setStart({ before: next ?? undefined });
  };

  return (
    <section class="entries" aria-label="Search results" aria-busy={isBusy}>
      <ul>
        {found.map((message) => (
          <Entry
            key={message.id}
            href={linkTo("messages", message.conversation, message.id)}
            conversation={message.conversation}
            name={conversations.find(({ id }) => id === message.conversation)?.name ?? message.conversation}
            time={message.rxTime}
            isCurrent={place === String(message.id)}
          >
            <bdi>{nameNode(senderOf(message))}</bdi>: <bdi>{highlight(message.text, words)}</bdi>
          </Entry>
        ))}
      </ul>
      {isBusy && <p class="loading">Searching…</p>}
      {error && <Empty title="The search has stopped">{error}</Empty>}
      {next === null && found.length === 0 && (
        <Empty icon="search" title="Nothing found">
          A message must hold every word. Try fewer, or a part of one.
        </Empty>
      )}
      {!isBusy && next !== null && (
        <button type="button" class="button more" onClick={goOn}>
          {error ? "Try again" : "Search further back"}
        </button>
      )}
    </section>
  );
}

function highlight(text: string, words: string) {
  const pattern = words.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&").replace(/\s+/g, "|");
  return text
    .split(new RegExp(`(${pattern})`, "i"))
    .map((part, index) => (index % 2 ? <mark key={index}>{part}</mark> : part));
}
