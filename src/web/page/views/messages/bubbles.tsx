import { useMemo } from "preact/hooks";
import {
  formatClock,
  formatDay,
  formatHops,
  formatMeasure,
  formatMoment,
  isSameDay,
  nameNode,
} from "../../../../agent/client/format.ts";
import type { Delivery, Message } from "../../../../agent/history/records.ts";
import { Icon, type IconName } from "../../parts/icon.tsx";
import { NodeLink } from "../../parts/node-link.tsx";
import { isChannel, senderOf } from "./naming.ts";

const DELIVERIES: Record<Delivery, [IconName, words: string, meaning: string]> = {
  queued: ["clock", "Queued", "It waits in the agent's outbox."],
  sent: ["check", "Sent", "The gateway's radio has taken it."],
  relayed: ["repeat", "Relayed", "Another radio was heard repeating it."],
  delivered: ["checks", "Delivered", "Its addressee has confirmed it."],
  failed: ["bad", "Failed", "It was not confirmed."],
};

/** Messages under their days. A reaction stands on its message, if that is among them. */
export function Bubbles({ items, found }: { items: readonly Message[]; found: number | undefined }) {
  return useMemo(() => {
    const byPacket = new Map<number | null, Message>(items.map((message) => [message.packetId, message]));
    const reactions = new Map<number | null, Message[]>();
    const shown = items.filter((message) => {
      if (!message.reaction || message.id === found || byPacket.get(message.replyId)?.reaction !== false) return true;
      reactions.set(message.replyId, [...(reactions.get(message.replyId) ?? []), message]);
      return false;
    });
    return (
      <ol>
        {shown.map((message, index) => (
          <Row
            key={message.id}
            message={message}
            startsDay={!isSameDay(message.rxTime, shown[index - 1]?.rxTime ?? 0)}
            quoted={byPacket.get(message.replyId)}
            reactions={reactions.get(message.packetId)}
            isFound={message.id === found}
          />
        ))}
      </ol>
    );
  }, [items, found]);
}

interface Props {
  message: Message;
  quoted: Message | undefined;
  reactions: Message[] | undefined;
  isFound: boolean;
}

/** Drawn again only when it changes, and not for each new message below it. */
function Row({ startsDay, ...props }: Props & { startsDay: boolean }) {
  const { message, quoted, reactions, isFound } = props;
  return useMemo(
    () => (
      <>
        {startsDay && <li class="day">{formatDay(message.rxTime)}</li>}
        <Bubble {...props} />
      </>
    ),
    [message, quoted, reactions?.length, isFound, startsDay],
  );
}

function Bubble({ message, quoted, reactions, isFound }: Props) {
  const { direction, text, rxTime, delivery, error } = message;
  return (
    <li class={`message ${direction}${isFound ? " found" : ""}`}>
      {direction === "in" && isChannel(message.conversation) && <NodeLink node={senderOf(message)} />}
      {quoted && (
        <blockquote class="clip">
          <bdi>{nameNode(senderOf(quoted))}</bdi>: <bdi>{quoted.text}</bdi>
        </blockquote>
      )}
      <p dir="auto">{text}</p>
      <footer>
        <time title={formatMoment(rxTime)}>{formatClock(rxTime)}</time>
        {describeRoute(message).map((words) => (
          <span key={words}>{words}</span>
        ))}
        {delivery && (
          <span class={`gauge ${delivery}`} title={DELIVERIES[delivery][2]}>
            <Icon name={DELIVERIES[delivery][0]} />
            {DELIVERIES[delivery][1]}
          </span>
        )}
        {reactions?.map((reaction) => (
          <bdi key={reaction.id} class="tag clip" title={nameNode(senderOf(reaction))}>
            {reaction.text}
          </bdi>
        ))}
      </footer>
      {error && <p class={delivery === "failed" ? "problem" : "muted"}>{error}</p>}
    </li>
  );
}

function describeRoute({ direction, conversation, origin, hops, snr, viaMqtt, pki, reaction }: Message): string[] {
  const isHeard = direction === "in";
  return [
    reaction && "Reaction",
    !isHeard && origin && origin !== "api" && `By ${origin}`,
    isHeard && viaMqtt && "MQTT",
    isHeard && !viaMqtt && hops !== null && formatHops(hops),
    // A relayed packet's SNR is the relay's.
    isHeard && !viaMqtt && hops === 0 && snr !== null && formatMeasure(snr, "dB"),
    isHeard && !pki && !isChannel(conversation) && "Sender not verified",
  ].filter((words): words is string => Boolean(words));
}
