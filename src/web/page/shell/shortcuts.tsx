import { useEffect, useState } from "preact/hooks";
import { Dialog } from "../parts/dialog.tsx";
import { IconButton } from "../parts/icon.tsx";
import { Facts } from "../parts/layout.tsx";
import { linkTo } from "../state/route.ts";
import { VIEWS } from "./views.ts";

const KEYS = [
  ...VIEWS.map(({ title }, index) => [title, String(index + 1)] as const),
  ["Search", "/"],
  ["Leave a field", "Esc"],
  ["Send a message", "Enter"],
  ["New line in a message", "Shift Enter"],
  ["This list", "?"],
] as const;

/** The keys that work in every view, and the button that lists them. */
export function Shortcuts() {
  const [isOpen, setOpen] = useState(false);

  useEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      const { key, target, ctrlKey, metaKey, altKey } = event;
      if (ctrlKey || metaKey || altKey || !(target instanceof Element) || target.closest("dialog")) return;
      if (target.matches("textarea, select, input:not([type=radio])")) {
        if (key === "Escape") document.querySelector("main")?.focus({ preventScroll: true });
        return;
      }
      const view = VIEWS[Number(key) - 1];
      if (view) location.hash = linkTo(view.id);
      else if (key === "/") document.querySelector<HTMLElement>("input[type=search]")?.focus();
      else if (key === "?") setOpen(true);
      else return;
      event.preventDefault();
    };
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, []);

  return (
    <span class="shortcuts">
      <IconButton icon="keys" label="Keyboard shortcuts" onClick={() => setOpen(true)} />
      {isOpen && (
        <Dialog title="Keyboard shortcuts" onClose={() => setOpen(false)}>
          <Facts facts={KEYS.map(([words, key]) => [words, <kbd key={key}>{key}</kbd>])} />
        </Dialog>
      )}
    </span>
  );
}
