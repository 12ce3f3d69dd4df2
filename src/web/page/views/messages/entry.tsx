import type { ComponentChildren } from "preact";
import { formatClock, formatShortDay, isSameDay } from "../../../../agent/client/format.ts";
import { Icon } from "../../parts/icon.tsx";
import { now } from "../../state/clock.ts";
import { isChannel } from "./naming.ts";

interface Props {
  href: string;
  conversation: string;
  name: string;
  time: number | undefined;
  isCurrent: boolean;
  isUnread?: boolean;
  children: ComponentChildren;
}

/** A line of the list beside the messages: a conversation, or what a search found in one. */
export function Entry({ href, conversation, name, time, isCurrent, isUnread, children }: Props) {
  return (
    <li>
      <a class={isUnread ? "entry unread" : "entry"} href={href} aria-current={isCurrent || undefined}>
        <Icon name={isChannel(conversation) ? "channels" : "nodes"} />
        <strong class="clip">
          <bdi>{name}</bdi>
        </strong>
        {time && <time>{isSameDay(time, now.get()) ? formatClock(time) : formatShortDay(time)}</time>}
        <span class="gist">{children}</span>
        {isUnread && (
          <span class="dot">
            <span class="unseen">Unread</span>
          </span>
        )}
      </a>
    </li>
  );
}
