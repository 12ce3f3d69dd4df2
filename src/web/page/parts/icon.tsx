const RING = "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18z";

/** Strokes on a grid of 24. */
const PATHS = {
  fleet: "M12 3 4.5 6v5.5c0 4.5 3 8 7.5 9.5 4.5-1.5 7.5-5 7.5-9.5V6zM8.8 12l2.3 2.3 4.2-4.6",
  messages:
    "M6 4.5h12a2.5 2.5 0 0 1 2.5 2.5v7a2.5 2.5 0 0 1-2.5 2.5h-6L7.5 20.5v-4H6A2.5 2.5 0 0 1 3.5 14V7A2.5 2.5 0 0 1 6 4.5z",
  nodes:
    "M12 11v10M12 7a2 2 0 1 0 0 4 2 2 0 0 0 0-4zM8 5.5a5.3 5.3 0 0 0 0 7M16 5.5a5.3 5.3 0 0 1 0 7M5 3a9.2 9.2 0 0 0 0 12M19 3a9.2 9.2 0 0 1 0 12",
  map: "M3.5 6.5 9 4l6 2.5L20.5 4v13.5L15 20l-6-2.5L3.5 20zM9 4v13.5M15 6.5V20",
  stats: "M5 20v-7M12 20V4M19 20V9",
  channels: "M10 4 8 20M16 4l-2 16M4.5 9h16M3.5 15h16",
  good: `${RING}M8.3 12.3l2.5 2.5 5-5.4`,
  warn: "M12 4 2.8 20h18.4zM12 10.5v4M12 17.3v.1",
  bad: `${RING}M9 9l6 6M15 9l-6 6`,
  idle: `${RING}M8.5 12h7`,
  clock: `${RING}M12 7.5V12l3 2`,
  check: "m5 12.5 4.5 4.5L19 7",
  checks: "m2 12.5 4.5 4.5L16 7M12.5 17 22 7",
  repeat: "M4 11V9.5A2.5 2.5 0 0 1 6.5 7H20l-3-3M20 13v1.5a2.5 2.5 0 0 1-2.5 2.5H4l3 3",
  refresh: "M20 12a8 8 0 1 1-2.6-5.9L20 8.5M20 3.5v5h-5",
  search: "M10.5 4a6.5 6.5 0 1 0 0 13 6.5 6.5 0 0 0 0-13zM15.5 15.5l5 5",
  send: "M12 19V5M6 11l6-6 6 6",
  down: "M12 5v14M6 13l6 6 6-6",
  back: "m14.5 5-7 7 7 7",
  close: "M6 6l12 12M18 6 6 18",
  plus: "M12 5v14M5 12h14",
  minus: "M5 12h14",
  fit: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
  download: "M12 4v11M7.5 10.5 12 15l4.5-4.5M5 20h14",
  lock: "M6 11h12v9H6zM8.5 11V7.5a3.5 3.5 0 0 1 7 0V11",
  unlock: "M6 11h12v9H6zM8.5 11V7.5a3.5 3.5 0 0 1 6.7-1.4",
  code: "M4 4h6v6H4zM14 4h6v6h-6zM4 20h6v-6H4zM14 14h2v2h-2zM18 18h2v2h-2z",
  sun: "M12 8a4 4 0 1 0 0 8 4 4 0 0 0 0-8zM12 2.5v2M12 19.5v2M2.5 12h2M19.5 12h2M5.3 5.3l1.4 1.4M17.3 17.3l1.4 1.4M5.3 18.7l1.4-1.4M17.3 6.7l1.4-1.4",
  moon: "M20 14.5A8.5 8.5 0 1 1 9.5 4 7 7 0 0 0 20 14.5z",
  keys: "M3 6.5h18v11H3zM7 10.5h.1M12 10.5h.1M17 10.5h.1M8 14h8",
  leave: "M10 4H5v16h5M10 12h10M16 8l4 4-4 4",
};

export type IconName = keyof typeof PATHS;

/** Decoration: the words beside it, or its button's label, say the same. */
export function Icon({ name }: { name: IconName }) {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

export function IconButton({ icon, label, onClick }: { icon: IconName; label: string; onClick(): void }) {
  return (
    <button type="button" class="icon-button" aria-label={label} title={label} onClick={onClick}>
      <Icon name={icon} />
    </button>
  );
}
