import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { formatCount, formatNumber } from "../../../../agent/client/format.ts";
import { IconButton } from "../../parts/icon.tsx";
import { Empty } from "../../parts/layout.tsx";
import { Loaded, useModule } from "../../parts/loaded.tsx";
import { NodePicker } from "../../parts/node-picker.tsx";
import { useAnswer } from "../../state/answer.ts";
import { session } from "../../state/api.ts";
import { useDeclared, useNodes } from "../../state/nodes.ts";
import { linkTo, route } from "../../state/route.ts";
import { useStore } from "../../state/store.ts";
import type { Atlas, createAtlas } from "./atlas.ts";
import { Panel } from "./panel.tsx";
import { composeScene, KINDS, type Scene } from "./scene.ts";

const KEY = { gateway: "Gateway", troubled: "Needs attention", declared: "Declared", other: "Other" };
const loadAtlas = () => import("./atlas.ts");

export function MapView() {
  const [code, nodes, declared] = [useModule(loadAtlas), useNodes(), useDeclared()];
  const links = useAnswer("/api/links", {}, { everySeconds: 30 }).data;
  const { item } = useStore(route);
  const scene = useMemo(
    () => composeScene(nodes.data?.values() ?? [], links?.items ?? [], declared),
    [nodes.data, links, declared],
  );
  return (
    <Loaded from={nodes}>
      {(all) => {
        const chosen = all.get(item ?? "");
        if (scene.spots.length === 0)
          return (
            <Empty icon="map" title="No node has shared its position">
              Give fixed nodes a <code>location</code> in the manifests, and the channel a{" "}
              <code>position_precision</code> above 0.
            </Empty>
          );
        return (
          <div class="atlas">
            <h1 class="unseen">Map</h1>
            <Loaded from={code}>
              {({ createAtlas }) => <Surface create={createAtlas} scene={scene} selected={item} total={all.size} />}
            </Loaded>
            {chosen && <Panel node={chosen} scene={scene} />}
          </div>
        );
      }}
    </Loaded>
  );
}

interface Props {
  create: typeof createAtlas;
  scene: Scene;
  selected: string | undefined;
  total: number;
}

function Surface({ create, scene, selected, total }: Props) {
  const tiles = useStore(session)?.settings?.mapTiles ?? null;
  const box = useRef<HTMLDivElement>(null);
  const [atlas, setAtlas] = useState<Atlas>();
  const [hasTiles, setHasTiles] = useState(true);
  const [isPicking, setPicking] = useState(false);

  useEffect(() => {
    if (!box.current) return;
    const onSelect = (id: string | undefined): void => location.replace(id ? linkTo("map", id) : linkTo("map"));
    const created = create(box.current, { tiles, onSelect, onTiles: setHasTiles });
    setAtlas(created);
    return created.remove;
  }, [create, tiles]);
  useEffect(() => atlas?.show(scene, selected), [atlas, scene, selected]);

  return (
    <>
      <div ref={box} role="application" aria-label="Map. The arrow keys move it, and plus and minus zoom." />
      <div class="card key">
        <p>
          {formatNumber(scene.spots.length)} of {formatCount(total, "node")} placed,{" "}
          {formatCount(scene.pairs.length, "link")} in 24&nbsp;h
        </p>
        <ul>
          {KINDS.map((kind) => (
            <li key={kind} class={kind}>
              {KEY[kind]}
            </li>
          ))}
          <li class="weak">Weak or unmeasured</li>
        </ul>
        {tiles &&
          (hasTiles ? <Credit tiles={tiles} /> : <p class="problem">No tiles here: the server does not send them.</p>)}
      </div>
      <div class="card buttons">
        <IconButton icon="search" label="Find a node" onClick={() => setPicking(true)} />
        <IconButton icon="plus" label="Zoom in" onClick={() => atlas?.zoom(1)} />
        <IconButton icon="minus" label="Zoom out" onClick={() => atlas?.zoom(-1)} />
        <IconButton icon="fit" label="Show all nodes" onClick={() => atlas?.fitAll()} />
      </div>
      {isPicking && (
        <NodePicker
          title="Find a node"
          view="map"
          accepts={({ position }) => position !== null}
          onClose={() => setPicking(false)}
        />
      )}
    </>
  );
}

/** OpenStreetMap's licence asks for its name on the map. */
function Credit({ tiles }: { tiles: string }) {
  const host = /\/\/(?:[^/]*@)?(?:\{s\}\.)?([^/:]+)/.exec(tiles)?.[1] ?? "";
  const isOpenStreetMap = /openstreetmap|opentopomap/.test(host);
  return <p class="muted">{`Tiles: ${host}${isOpenStreetMap ? ", © OpenStreetMap contributors" : ""}`}</p>;
}
