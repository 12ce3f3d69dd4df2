import { createKeptStore, createStore } from "./store.ts";

type Scheme = "light" | "dark";

const system = matchMedia("(prefers-color-scheme: dark)");
const choice = createKeptStore<Scheme | "system">("theme", "system", (kept) => kept === "light" || kept === "dark");

/** The scheme in use. Whatever paints on a canvas follows it. */
export const scheme = createStore<Scheme>("light");

/** Switching back to the device's own scheme follows the device again. */
export function switchScheme(): void {
  const other = scheme.get() === "dark" ? "light" : "dark";
  choice.set(other === systemScheme() ? "system" : other);
}

/** A colour of styles/base.css, for a canvas. */
export function readColour(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

function systemScheme(): Scheme {
  return system.matches ? "dark" : "light";
}

function applyScheme(): void {
  const chosen = choice.get();
  const wanted = chosen === "system" ? systemScheme() : chosen;
  document.documentElement.dataset.theme = wanted;
  scheme.set(wanted);
}

choice.follow(applyScheme);
system.addEventListener("change", applyScheme);
applyScheme();
