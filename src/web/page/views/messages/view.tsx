import { useEffect, useMemo } from "preact/hooks";
import { nameNode } from "../../../../agent/client/format.ts";
import { Icon } from "../../parts/icon.tsx";
import { Empty } from "../../parts/layout.tsx";
import { Loaded } from "../../parts/loaded.tsx";
import { useAnswer } from "../../state/answer.ts";
import { conversations } from "../../state/conversations.ts";
import { linkTo, route } from "../../state/route.ts";
import { createStore, useStore } from "../../state/store.ts";
import { Composer } from "./composer.tsx";
import { ConversationList } from "./list.tsx";
import { isChannel } from "./naming.ts";
import { Scroller } from "./scroller.tsx";
import { createThread } from "./thread-state.ts";

const phone = matchMedia("(max-width: 760px)");
const narrow = createStore(phone.matches);
phone.addEventListener("change", () => narrow.set(phone.matches));

/** The list beside a conversation. A phone shows one or the other. */
export function MessagesView() {
  const { item, place } = useStore(route);
  const isNarrow = useStore(narrow);
  const around = /^\d{1,15}$/.test(place ?? "") ? Number(place) : undefined;
  return (
    <Loaded from={useStore(conversations)}>
      {(all) => {
        const current = item ?? (isNarrow ? undefined : all[0]?.id);
        const known = all.find(({ id }) => id === current);
        const key = `${current} ${around}`;
        return (
          <div class={current ? "chat open" : "chat"}>
            <h1 class="unseen">Messages</h1>
            <ConversationList all={all} current={current} />
            {known && <Pane key={key} conversation={known.id} name={known.name} around={around} />}
            {!known && current && !isChannel(current) && <FirstContact key={key} id={current} />}
            {!known && (current ? isChannel(current) : !isNarrow) && (
              <Empty icon="channels" title="The gateway has no such channel">
                Channels appear once the agent has read its radio. <a href={linkTo("messages")}>All conversations</a>
              </Empty>
            )}
          </div>
        );
      }}
    </Loaded>
  );
}

/** A node that nothing has been said to or by. */
function FirstContact({ id }: { id: string }) {
  return (
    <Loaded from={useAnswer("/api/node/:id", { id })}>
      {({ node }) => <Pane conversation={node.id} name={nameNode(node)} />}
    </Loaded>
  );
}

function Pane({ conversation, name, around }: { conversation: string; name: string; around?: number }) {
  const thread = useMemo(() => createThread(conversation, around), [conversation, around]);
  useEffect(() => thread.start(), [thread]);
  return (
    <section class="pane" aria-label={name}>
      <header>
        <a class="icon-button" href={linkTo("messages")} aria-label="All conversations">
          <Icon name="back" />
        </a>
        <h2 class="clip">
          <bdi>{name}</bdi>
        </h2>
        {isChannel(conversation) ? (
          <span class="muted">Channel</span>
        ) : (
          <a href={linkTo("nodes", conversation)}>
            <code>{conversation}</code>
          </a>
        )}
      </header>
      <Loaded from={useStore(thread.state)}>
        {(window) => <Scroller thread={thread} window={window} found={around} />}
      </Loaded>
      <Composer conversation={conversation} name={name} onSent={thread.showLatest} />
    </section>
  );
}
