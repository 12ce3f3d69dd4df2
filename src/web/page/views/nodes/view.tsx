import { useRef } from "preact/hooks";
import { formatCount, formatNumber, formatWords } from "../../../../agent/client/format.ts";
import type { MeshNode } from "../../../../agent/history/records.ts";
import { Choice, SearchBox } from "../../parts/controls.tsx";
import { type Columns, CsvButton } from "../../parts/download.tsx";
import { Empty, Heading } from "../../parts/layout.tsx";
import { Loaded } from "../../parts/loaded.tsx";
import { type NodesById, useDeclared, useNodes } from "../../state/nodes.ts";
import { route } from "../../state/route.ts";
import { createStore, useStore } from "../../state/store.ts";
import { formatIso } from "../../text/csv.ts";
import { NodePage } from "./page.tsx";
import { GROUPS, type Selection, selectNodes } from "./select.ts";
import { NodeTable } from "./table.tsx";

const PAGE = 100;
/** Both outlast a visit to a node's page. */
const chosen = createStore<Required<Selection>>({ words: "", group: "all", order: "heard", isReversed: false });
const firstShown = createStore(0);
chosen.follow(() => firstShown.set(0));

const COLUMNS: Columns<MeshNode> = {
  id: (node) => node.id,
  short_name: (node) => node.short,
  long_name: (node) => node.long,
  role: (node) => node.role,
  hardware: (node) => node.hwModel,
  firmware: (node) => node.firmware,
  last_heard: (node) => formatIso(node.lastHeard),
  hops: (node) => node.hopsAway,
  snr_db: (node) => node.snr,
  via_mqtt: (node) => node.viaMqtt,
  battery_percent: (node) => node.batteryLevel,
  voltage: (node) => node.voltage,
  channel_use_percent: (node) => node.channelUtilization,
  latitude: (node) => node.position?.latitude,
  longitude: (node) => node.position?.longitude,
  altitude_m: (node) => node.position?.altitude,
};

export function NodesView() {
  const { item } = useStore(route);
  return item ? <NodePage key={item} id={item} /> : <AllNodes />;
}

function AllNodes() {
  return <Loaded from={useNodes()}>{(all) => <NodeList all={all} />}</Loaded>;
}

function NodeList({ all }: { all: NodesById }) {
  const [selection, declared] = [useStore(chosen), useDeclared()];
  const card = useRef<HTMLElement>(null);
  const held = useRef<{ selection: Selection; nodes: MeshNode[] } | undefined>(undefined);
  const everyone = [...all.values()];
  // Rows keep their places under a pointer or the focus, so that a click lands on the node that it was meant for.
  const isHeld =
    held.current?.selection === selection && card.current?.querySelector("tbody:hover, tbody:focus-within");
  const nodes = isHeld
    ? (held.current?.nodes ?? []).map((node) => all.get(node.id) ?? node)
    : selectNodes(everyone, selection, declared);
  held.current = { selection, nodes };
  const first = Math.min(useStore(firstShown), Math.max(0, Math.ceil(nodes.length / PAGE) - 1) * PAGE);

  const choose = (change: Partial<Selection>): void => chosen.set({ ...selection, ...change });
  const turn = (words: string, to: number) => {
    const isThere = to >= 0 && to < nodes.length;
    const go = (): void => {
      firstShown.set(to);
      scrollTo(0, 0);
    };
    return (
      <button type="button" class="button" aria-disabled={!isThere} onClick={isThere ? go : undefined}>
        {words}
      </button>
    );
  };
  const direct = formatNumber(everyone.filter(GROUPS.direct).length);

  return (
    <>
      <Heading title="Nodes" note={`${formatCount(all.size, "node")}, ${direct} heard directly`}>
        <CsvButton name="nodes.csv" items={nodes} columns={COLUMNS} />
      </Heading>
      <div class="filters">
        <SearchBox
          label="Filter by name, id, role or hardware"
          value={selection.words}
          onChange={(words) => choose({ words })}
        />
        <Choice
          label="Show"
          options={(Object.keys(GROUPS) as (keyof typeof GROUPS)[]).map(
            (group) => [group, formatWords(group)] as const,
          )}
          value={selection.group}
          onChange={(group) => choose({ group })}
        />
      </div>
      <section ref={card} class="card list">
        {nodes.length > 0 && (
          <NodeTable
            nodes={nodes.slice(first, first + PAGE)}
            selection={selection}
            onSort={(order) => choose({ order, isReversed: order === selection.order && !selection.isReversed })}
          />
        )}
        {all.size === 0 && (
          <Empty icon="nodes" title="No node has been heard">
            Nodes appear as they transmit. If none does, check the gateway's antenna, region and channels.
          </Empty>
        )}
        {all.size > 0 && nodes.length === 0 && (
          <Empty icon="search" title="No node matches">
            <button type="button" class="link-button" onClick={() => choose({ words: "", group: "all" })}>
              Show all nodes
            </button>
          </Empty>
        )}
      </section>
      {nodes.length > PAGE && (
        <nav class="pager" aria-label="Pages">
          {turn("Previous", first - PAGE)}
          <span class="muted">
            {formatNumber(first + 1)}–{formatNumber(Math.min(nodes.length, first + PAGE))} of{" "}
            {formatNumber(nodes.length)}
          </span>
          {turn("Next", first + PAGE)}
        </nav>
      )}
    </>
  );
}
