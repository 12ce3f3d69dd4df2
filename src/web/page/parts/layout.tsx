import type { ComponentChildren } from "preact";
import { useId } from "preact/hooks";
import { Icon, type IconName } from "./icon.tsx";

/** How something is doing. Each has its own icon, so that colour is never the only sign. */
export type Tone = "good" | "warn" | "bad" | "idle";

interface Parent {
  children?: ComponentChildren;
}

export function Badge({ tone, icon = tone, children }: Parent & { tone: Tone; icon?: IconName }) {
  return (
    <span class={`badge ${tone}`}>
      <Icon name={icon} />
      {children}
    </span>
  );
}

/** A view's heading, with its actions as children. */
export function Heading({ title, note, children }: Parent & { title: string; note?: ComponentChildren }) {
  return (
    <div class="heading">
      <div>
        <h1>
          <bdi>{title}</bdi>
        </h1>
        {note && <p class="muted">{note}</p>}
      </div>
      {children && <div class="actions">{children}</div>}
    </div>
  );
}

export function Card({ title, note, children }: Parent & { title: string; note?: ComponentChildren }) {
  const id = useId();
  return (
    <section class="card" aria-labelledby={id}>
      <header>
        <h2 id={id}>{title}</h2>
        {note && <span class="muted">{note}</span>}
      </header>
      {children}
    </section>
  );
}

/** What is wrong, and as children what to do about it. */
export function Notice({ tone, title, children }: Parent & { tone: Tone; title: string }) {
  return (
    <div class={`notice ${tone}`} role={tone === "bad" ? "alert" : "status"}>
      <Icon name={tone} />
      <p>
        <strong>{title}</strong> {children}
      </p>
    </div>
  );
}

/** Stands where a list would be, and says how to fill it. */
export function Empty({ icon, title, children }: Parent & { icon?: IconName; title: string }) {
  return (
    <div class="empty">
      {icon && <Icon name={icon} />}
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  );
}

/** Labelled values. One that is not known is left out. */
export function Facts({ facts }: { facts: [label: string, value: ComponentChildren][] }) {
  return (
    <dl class="facts">
      {facts
        .filter(([, value]) => value)
        .map(([label, value]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}

/** A row of headline figures. */
export function Figures({ figures }: { figures: [label: string, value: ComponentChildren][] }) {
  return (
    <dl class="figures">
      {figures.map(([label, value]) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}
