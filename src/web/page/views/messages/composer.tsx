import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Message } from "../../../../agent/history/records.ts";
import { byteLength, splitText } from "../../../../agent/outbox/split.ts";
import { Icon } from "../../parts/icon.tsx";
import { messageOf, post, session } from "../../state/api.ts";
import { route } from "../../state/route.ts";
import { useStore } from "../../state/store.ts";
import { addresseeOf } from "./naming.ts";

/** A draft stays while the reader looks at something else. */
const drafts = new Map<string, string>();
const hasKeyboard = matchMedia("(hover: hover)");

interface Props {
  conversation: string;
  name: string;
  onSent(parts: Message[]): void;
}

/** The counter is in UTF-8 bytes, and cuts a long text just as the outbox will. */
export function Composer({ conversation, name, onSent }: Props) {
  const { maxBytes = 200, maxParts = 1 } = useStore(session)?.settings ?? {};
  const field = useRef<HTMLTextAreaElement>(null);
  const [draft, setDraft] = useState(drafts.get(conversation) ?? "");
  const [error, setError] = useState<string>();
  const isSending = useRef(false);
  const bytes = byteLength(draft.trim());
  const parts = splitText(draft, maxBytes, maxParts + 1).length;
  const canSend = parts > 0 && parts <= maxParts;

  useLayoutEffect(() => {
    const { item, place } = route.get();
    if (hasKeyboard.matches && item && !place) field.current?.focus();
  }, []);

  const write = (text: string): void => {
    drafts.set(conversation, text);
    setDraft(text);
  };
  const send = async (event: Event): Promise<void> => {
    event.preventDefault();
    if (!canSend || isSending.current) return;
    isSending.current = true;
    setError(undefined);
    try {
      const { messages } = await post("/api/send", { text: draft, ...addresseeOf(conversation) });
      // Whatever was typed in the meantime stays.
      const typed = drafts.get(conversation) ?? "";
      write(typed.startsWith(draft) ? typed.slice(draft.length) : typed);
      onSent(messages);
    } catch (refusal) {
      setError(messageOf(refusal));
    }
    isSending.current = false;
  };

  return (
    <form class="composer" onSubmit={send}>
      {error && (
        <p class="problem" role="alert">
          <strong>Not sent.</strong> {error}
        </p>
      )}
      <textarea
        ref={field}
        class="field"
        rows={1}
        dir="auto"
        enterkeyhint="send"
        aria-label={`Message to ${name}`}
        placeholder="Write a message"
        value={draft}
        onInput={(event) => write(event.currentTarget.value)}
        onKeyDown={(event) => event.key === "Enter" && !event.shiftKey && !event.isComposing && send(event)}
      />
      <button type="submit" class="button primary" aria-label="Send" aria-disabled={!canSend}>
        <Icon name="send" />
      </button>
      <output class={parts > maxParts ? "problem" : "muted"} aria-label="Length" aria-live="off">
        {parts <= 1 && `${bytes} / ${maxBytes} bytes`}
        {parts > 1 && parts <= maxParts && `${bytes} bytes, sent in ${parts} parts`}
        {parts > maxParts && `${bytes} bytes: too long for ${maxParts} parts of ${maxBytes}. Shorten it.`}
      </output>
    </form>
  );
}
