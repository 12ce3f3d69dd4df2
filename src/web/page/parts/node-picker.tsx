import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { nameNode } from "../../../agent/client/format.ts";
import type { MeshNode } from "../../../agent/history/records.ts";
import { useDeclared, useNodes } from "../state/nodes.ts";
import { linkTo } from "../state/route.ts";
import { selectNodes } from "../views/nodes/select.ts";
import { SearchBox } from "./controls.tsx";
import { Dialog } from "./dialog.tsx";
import { Ago } from "./gauges.tsx";
import { Empty } from "./layout.tsx";
import { Loaded } from "./loaded.tsx";

const SHOWN = 30;

interface Props {
  title: string;
  /** The view that the chosen node opens in. */
  view: string;
  accepts(node: MeshNode): boolean;
  onClose(): void;
}

/** Finds a node by its name or id. The most recently heard come first, and Enter takes the first. */
export function NodePicker({ title, view, accepts, onClose }: Props) {
  const [nodes, declared] = [useNodes(), useDeclared()];
  const [words, setWords] = useState("");
  const form = useRef<HTMLFormElement>(null);
  // After the dialog has opened, which moves the focus itself.
  useLayoutEffect(() => queueMicrotask(() => form.current?.querySelector("input")?.focus()), []);
  const takeFirst = (event: Event): void => {
    event.preventDefault();
    form.current?.querySelector("a")?.click();
  };
  return (
    <Dialog title={title} onClose={onClose}>
      <form ref={form} class="picker" onSubmit={takeFirst}>
        <SearchBox label="Name or id" value={words} onChange={setWords} />
        <Loaded from={nodes}>
          {(all) => {
            const found = selectNodes([...all.values()].filter(accepts), { words }, declared).slice(0, SHOWN);
            if (found.length === 0) return <Empty title="No such node">Try a part of its name, or its id.</Empty>;
            return (
              <ul>
                {found.map((node) => (
                  <li key={node.id}>
                    <a href={linkTo(view, node.id)} onClick={onClose}>
                      <bdi class="clip">{nameNode(node)}</bdi>
                      <Ago time={node.lastHeard} />
                    </a>
                  </li>
                ))}
              </ul>
            );
          }}
        </Loaded>
      </form>
    </Dialog>
  );
}
