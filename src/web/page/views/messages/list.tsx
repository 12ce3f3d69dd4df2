import { useState } from "preact/hooks";
import type { Conversation, Message } from "../../../../agent/history/records.ts";
import { SearchBox } from "../../parts/controls.tsx";
import { IconButton } from "../../parts/icon.tsx";
import { NodePicker } from "../../parts/node-picker.tsx";
import { useUnread } from "../../state/conversations.ts";
import { linkTo } from "../../state/route.ts";
import { Entry } from "./entry.tsx";
import { SearchResults } from "./search.tsx";

const FIRST_DIRECT = 30;

/** Channels, then direct conversations with the latest first; or what a search finds. */
export function ConversationList({ all, current }: { all: readonly Conversation[]; current: string | undefined }) {
  const [typed, setTyped] = useState("");
  const [isPicking, setPicking] = useState(false);
  const [isWhole, setWhole] = useState(false);
  const unread = useUnread();
  const words = typed.trim();
  const channels = all.filter(({ kind }) => kind === "channel");
  const direct = all.filter(({ kind }) => kind === "direct").sort((a, b) => (b.last?.id ?? 0) - (a.last?.id ?? 0));

  const entryOf = ({ id, name, last }: Conversation) => (
    <Entry
      key={id}
      href={linkTo("messages", id)}
      conversation={id}
      name={name}
      time={last?.rxTime}
      isCurrent={id === current}
      isUnread={unread.has(id)}
    >
      {last ? <Gist message={last} /> : "No messages yet"}
    </Entry>
  );

  return (
    <aside>
      <header>
        <SearchBox label="Search messages" value={typed} onChange={setTyped} />
        <IconButton icon="plus" label="New direct message" onClick={() => setPicking(true)} />
      </header>
      {words ? (
        <SearchResults key={words} words={words} conversations={all} />
      ) : (
        <nav class="entries" aria-label="Conversations">
          <h2>Channels</h2>
          <ul>{channels.map(entryOf)}</ul>
          {direct.length > 0 && <h2>Direct messages</h2>}
          <ul>{(isWhole ? direct : direct.slice(0, FIRST_DIRECT)).map(entryOf)}</ul>
          {!isWhole && direct.length > FIRST_DIRECT && (
            <button type="button" class="button more" onClick={() => setWhole(true)}>
              Show all {direct.length}
            </button>
          )}
        </nav>
      )}
      {isPicking && (
        <NodePicker
          title="New direct message"
          view="messages"
          accepts={({ isSelf }) => !isSelf}
          onClose={() => setPicking(false)}
        />
      )}
    </aside>
  );
}

function Gist({ message: { direction, fromShort, fromId, text } }: { message: Message }) {
  return (
    <>
      <bdi>{direction === "out" ? "You" : (fromShort ?? fromId)}</bdi>: <bdi>{text}</bdi>
    </>
  );
}
