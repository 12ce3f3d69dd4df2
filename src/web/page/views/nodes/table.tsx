import { formatHardware, formatRoute, formatWords } from "../../../../agent/client/format.ts";
import type { MeshNode } from "../../../../agent/history/records.ts";
import { Ago, Battery, Known, Signal } from "../../parts/gauges.tsx";
import { Icon } from "../../parts/icon.tsx";
import { NodeLink } from "../../parts/node-link.tsx";
import { useDeclared } from "../../state/nodes.ts";
import { ORDERS, type Selection } from "./select.ts";

type Order = keyof typeof ORDERS;

interface Props {
  nodes: readonly MeshNode[];
  selection: Selection;
  onSort(order: Order): void;
}

export function NodeTable({ nodes, selection: { order, isReversed }, onSort }: Props) {
  const declared = useDeclared();
  return (
    <table class="table rows node-table" aria-label="Heard nodes">
      <thead>
        <tr>
          {Object.entries(ORDERS).map(([key, { words, isDescending }]) => {
            const direction = isDescending === Boolean(isReversed) ? "ascending" : "descending";
            return (
              <th key={key} scope="col" aria-sort={key === order ? direction : undefined}>
                <button type="button" onClick={() => onSort(key as Order)}>
                  {words}
                  <Icon name="down" />
                </button>
              </th>
            );
          })}
        </tr>
      </thead>
      <tbody>
        {nodes.map((node) => (
          <tr key={node.id}>
            <th scope="row">
              <span class="named">
                <bdi class="short clip">{node.short ?? node.id.slice(-4)}</bdi>
                <NodeLink node={node} />
                {declared.has(node.id) && <span class="tag">Declared</span>}
              </span>
            </th>
            <td>
              <Ago time={node.lastHeard} />
            </td>
            <td>
              <Known words={formatRoute(node)} />
            </td>
            <td>
              <Signal node={node} />
            </td>
            <td>
              <Battery level={node.batteryLevel} isLow={declared.get(node.id)?.alerts.includes("battery-low")} />
            </td>
            <td class="minor">
              <Known words={formatWords(node.role)} />
            </td>
            <td class="minor">
              <Known words={formatHardware(node)} />
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
