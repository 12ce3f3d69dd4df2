import { useEffect } from "preact/hooks";
import { Icon, IconButton } from "../parts/icon.tsx";
import { Badge } from "../parts/layout.tsx";
import { messageOf, session, signOut } from "../state/api.ts";
import { useUnread } from "../state/conversations.ts";
import { connection, fleet } from "../state/live.ts";
import { linkTo, route } from "../state/route.ts";
import { useStore } from "../state/store.ts";
import { scheme, switchScheme } from "../state/theme.ts";
import { needsAttention } from "../views/fleet/standing.ts";
import { Shortcuts } from "./shortcuts.tsx";
import { VIEWS } from "./views.ts";

const STATES = {
  connecting: ["idle", "Connecting"],
  live: ["good", "Live"],
  polling: ["warn", "Delayed"],
  down: ["bad", "Offline"],
  deaf: ["bad", "No radio"],
} as const;

/** The site, the tabs and the state of the connection. On a phone the tabs stand at the bottom. */
export function Bar() {
  const { view } = useStore(route);
  const { site = "", nodes = [], link } = useStore(fleet) ?? {};
  const { state } = useStore(connection);
  const [tone, words] = STATES[state === "live" && !link?.connected ? "deaf" : state];
  const isDark = useStore(scheme) === "dark";
  const hasToken = useStore(session)?.tokenRequired;
  const [troubled, unread] = [nodes.filter(needsAttention).length, useUnread().size];
  const title = [VIEWS.find(({ id }) => id === view)?.title, site || "fleet"].filter(Boolean).join(" · ");

  useEffect(() => {
    document.title = tone === "bad" ? `${words} · ${title}` : troubled ? `(${troubled}) ${title}` : title;
  }, [title, tone, words, troubled]);

  return (
    <header class="bar">
      <p class="brand">
        <strong>fleet</strong> <span class="clip muted">{site}</span>
      </p>
      <nav aria-label="Views">
        {VIEWS.map(({ id, title }) => (
          <a key={id} href={linkTo(id)} aria-current={id === view ? "page" : undefined}>
            <Icon name={id} />
            {title}
            {id === "fleet" && <Count amount={troubled} tone="warn" words="to look at" />}
            {id === "messages" && <Count amount={unread} words="unread" />}
          </a>
        ))}
      </nav>
      <div class="tools">
        <span role="status" aria-label="Connection">
          <Badge tone={tone}>{words}</Badge>
        </span>
        <Shortcuts />
        <IconButton
          icon={isDark ? "sun" : "moon"}
          label={isDark ? "Switch to light" : "Switch to dark"}
          onClick={switchScheme}
        />
        {hasToken && (
          <IconButton
            icon="leave"
            label="Sign out"
            onClick={() => signOut().catch((error) => alert(`You are still signed in. ${messageOf(error)}`))}
          />
        )}
      </div>
    </header>
  );
}

function Count({ amount, words, tone = "" }: { amount: number; words: string; tone?: string }) {
  if (amount === 0) return null;
  return (
    <span class={`count ${tone}`}>
      {amount}
      <span class="unseen"> {words}</span>
    </span>
  );
}
