import { useState } from "preact/hooks";
import type { FleetChannel } from "../../../../agent/api/types.ts";
import { Icon } from "../../parts/icon.tsx";
import { Badge, Card, Empty, Facts, Heading } from "../../parts/layout.tsx";
import { Loaded } from "../../parts/loaded.tsx";
import { useAnswer } from "../../state/answer.ts";
import { session } from "../../state/api.ts";
import { fleet } from "../../state/live.ts";
import { linkTo } from "../../state/route.ts";
import { useStore } from "../../state/store.ts";
import { conversationOfSlot } from "../messages/naming.ts";
import { JoinDialog } from "./join.tsx";

const KEYS = {
  private: ["good", "lock", "Private key"],
  default: ["warn", "unlock", "Default key: anybody can read it"],
  none: ["warn", "unlock", "Not encrypted"],
  unknown: ["idle", "idle", "Key not on this gateway"],
} as const;

export function ChannelsView() {
  const answer = useAnswer("/api/fleet/channels", {}, { on: ({ type }) => type === "radio" || type === "fleet" });
  const canJoin = useStore(session)?.settings?.showSecrets ?? false;
  const [joining, setJoining] = useState<{ name: string; index?: number }>();
  return (
    <>
      <Heading title="Channels" note="Radios share a channel when its name and key are the same">
        {canJoin && (
          <button type="button" class="button" onClick={() => setJoining({ name: "all channels" })}>
            <Icon name="code" /> Join all
          </button>
        )}
      </Heading>
      <Loaded from={answer}>
        {({ channels }) => (
          <>
            {channels.length === 0 && (
              <Empty icon="channels" title="No channels yet">
                They appear once the agent has read its radio. Declare yours under <code>channels</code>.
              </Empty>
            )}
            <div class="columns">
              {channels.map((channel) => (
                <ChannelCard
                  key={`${channel.index} ${channel.declaredAs}`}
                  channel={channel}
                  onJoin={canJoin ? (index) => setJoining({ name: channel.name, index }) : undefined}
                />
              ))}
            </div>
          </>
        )}
      </Loaded>
      {!canJoin && (
        <p class="muted footnote">
          A join code holds the channel's key. To show one here, set <code>token</code> and{" "}
          <code>show_secrets: true</code> under <code>agent.http</code>.
        </p>
      )}
      {joining && <JoinDialog {...joining} onClose={() => setJoining(undefined)} />}
    </>
  );
}

function ChannelCard({ channel, onJoin }: { channel: FleetChannel; onJoin: ((index: number) => void) | undefined }) {
  const { name, declaredAs, index, isPrimary, key, fingerprint, members } = channel;
  const heard = new Map(useStore(fleet)?.nodes.map((node) => [node.name, node.heard?.id]));
  const [tone, icon, words] = KEYS[key];
  const list = (
    <ul class="members">
      {members.map((member) => {
        const id = heard.get(member);
        return <li key={member}>{id ? <a href={linkTo("nodes", id)}>{member}</a> : member}</li>;
      })}
    </ul>
  );
  return (
    <Card
      title={name}
      note={
        <Badge tone={tone} icon={icon}>
          {words}
        </Badge>
      }
    >
      <Facts
        facts={[
          ["On the gateway", index === null ? "No" : `Slot ${index}${isPrimary ? ", primary" : ""}`],
          ["Declared as", declaredAs === null ? "Not in the manifests" : declaredAs !== name && declaredAs],
          ["Fingerprint", fingerprint && <code key="print">{fingerprint}</code>],
          ["Declared nodes", members.length > 0 ? list : "None"],
        ]}
      />
      {index !== null && (
        <div class="actions">
          <a class="button" href={linkTo("messages", conversationOfSlot(index))}>
            <Icon name="messages" /> Messages
          </a>
          {onJoin && (
            <button type="button" class="button" onClick={() => onJoin(index)}>
              <Icon name="code" /> Join code
            </button>
          )}
        </div>
      )}
    </Card>
  );
}
