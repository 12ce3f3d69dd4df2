import type { ComponentChildren } from "preact";
import { useErrorBoundary, useLayoutEffect, useRef } from "preact/hooks";
import { Empty } from "../parts/layout.tsx";
import { messageOf, session } from "../state/api.ts";
import { connection, fleet } from "../state/live.ts";
import { linkTo, route } from "../state/route.ts";
import { useStore } from "../state/store.ts";
import { Banners } from "./banners.tsx";
import { Bar } from "./bar.tsx";
import { SignIn } from "./sign-in.tsx";
import { VIEWS } from "./views.ts";

export function App() {
  return useStore(session)?.signedIn === false ? <SignIn /> : <Shell />;
}

function Shell() {
  const { view, item } = useStore(route);
  const { state } = useStore(connection);
  const found = VIEWS.find(({ id }) => id === view);
  const main = useRef<HTMLElement>(null);

  // As after a page load: from the top, with the keyboard and a screen reader at the new content.
  useLayoutEffect(() => {
    scrollTo(0, 0);
    const isPlaced = found?.fills && main.current?.contains(document.activeElement);
    if (fleet.get() && !isPlaced) main.current?.focus({ preventScroll: true });
  }, [view, item]);

  return (
    <div class={found?.fills ? "app fills" : "app"}>
      <button type="button" class="button skip" onClick={() => main.current?.focus()}>
        Skip to content
      </button>
      <Bar />
      <Banners />
      <main ref={main} tabIndex={-1} class={view === "map" ? "wide" : undefined}>
        {state === "connecting" && <p class="loading">Connecting…</p>}
        {state !== "connecting" && (
          <Guard key={view}>
            {found ? (
              <found.View />
            ) : (
              <Empty icon="search" title="There is no such page">
                <a href={linkTo("fleet")}>Go to the fleet</a>
              </Empty>
            )}
          </Guard>
        )}
      </main>
    </div>
  );
}

/** A fault in one view leaves the others working. */
function Guard({ children }: { children: ComponentChildren }) {
  const [error] = useErrorBoundary((caught) => reportError(caught));
  if (!error) return <>{children}</>;
  return (
    <Empty icon="warn" title="This view has failed">
      Reload the page. If it fails again, report this: {messageOf(error)}
    </Empty>
  );
}
