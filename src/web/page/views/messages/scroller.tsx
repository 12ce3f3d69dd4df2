import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { Icon } from "../../parts/icon.tsx";
import { Empty } from "../../parts/layout.tsx";
import { markRead } from "../../state/conversations.ts";
import { Bubbles } from "./bubbles.tsx";
import type { Thread } from "./thread-state.ts";
import type { MessageWindow } from "./window.ts";

/** In pixels from an end: where more is asked for, and where the reader counts as being at the newest message. */
const NEAR = 400;
const AT_END = 40;

interface Props {
  thread: Thread;
  window: MessageWindow;
  /** The message that a search led to. */
  found: number | undefined;
}

/** The messages, holding the reader's place while others come and go. Safari has no scroll anchoring of its own. */
export function Scroller({ thread, window, found }: Props) {
  const box = useRef<HTMLDivElement>(null);
  const anchor = useRef<{ element: HTMLElement; top: number } | undefined>(undefined);
  const [isAway, setAway] = useState(false);

  const look = (): void => {
    if (!box.current) return;
    const { scrollTop, scrollHeight, clientHeight } = box.current;
    const below = scrollHeight - scrollTop - clientHeight;
    const element = [...box.current.querySelectorAll<HTMLElement>(".message")].find(
      ({ offsetTop, offsetHeight }) => offsetTop + offsetHeight > scrollTop,
    );
    anchor.current = element && { element, top: element.offsetTop };
    thread.isAtEnd = below < AT_END && !window.hasNewer;
    setAway(!thread.isAtEnd);
    const last = window.items.at(-1);
    if (last && thread.isAtEnd && !document.hidden) markRead(last.conversation, last.id);
    if (scrollTop < NEAR && window.hasOlder) thread.loadOlder();
    else if (below < NEAR && window.hasNewer) thread.loadNewer();
  };
  const keepPlace = (): void => {
    if (!box.current) return;
    const { element, top = 0 } = anchor.current ?? {};
    if (thread.isAtEnd) box.current.scrollTop = box.current.scrollHeight;
    else if (element?.isConnected) box.current.scrollTop += element.offsetTop - top;
    else box.current.querySelector(".found")?.scrollIntoView({ block: "center" });
    look();
  };
  const latest = useRef(keepPlace);
  latest.current = keepPlace;

  useLayoutEffect(keepPlace, [window]);
  useEffect(() => {
    const again = (): void => latest.current();
    // A phone's keyboard, or a draft that grows, makes the box shorter.
    const observer = new ResizeObserver(again);
    if (box.current) observer.observe(box.current);
    document.addEventListener("visibilitychange", again);
    return () => {
      observer.disconnect();
      document.removeEventListener("visibilitychange", again);
    };
  }, []);

  return (
    <div class="scroller">
      <div
        ref={box}
        role="log"
        aria-label="Messages"
        aria-live={isAway ? "off" : "polite"}
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the arrow keys scroll it.
        tabIndex={0}
        onScroll={look}
      >
        {window.items.length === 0 ? (
          <Empty icon="messages" title="No messages yet">
            What is said here appears as the gateway hears it. Write the first one below.
          </Empty>
        ) : (
          <Bubbles items={window.items} found={found} />
        )}
      </div>
      {isAway && (
        <button type="button" class="button" onClick={() => thread.showLatest()}>
          <Icon name="down" /> Latest
        </button>
      )}
    </div>
  );
}
