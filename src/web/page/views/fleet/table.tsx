import type { FleetNode } from "../../../../agent/api/types.ts";
import { formatMoment, formatRoute, NOTHING } from "../../../../agent/client/format.ts";
import { Ago, Battery, Known } from "../../parts/gauges.tsx";
import { linkTo } from "../../state/route.ts";
import { Findings, hasFindings, Marks } from "./findings.tsx";
import { sortByNeed } from "./standing.ts";

export function FleetTable({ nodes }: { nodes: readonly FleetNode[] }) {
  return (
    <section class="card list">
      <table class="table rows fleet-table" aria-label="Declared nodes">
        <thead>
          <tr>
            {["Node", "State", "Last heard", "Battery", "Hops", "Firmware"].map((words) => (
              <th key={words} scope="col">
                {words}
              </th>
            ))}
          </tr>
        </thead>
        {sortByNeed(nodes).map((node) => (
          <Rows key={node.name} node={node} />
        ))}
      </table>
    </section>
  );
}

function Rows({ node }: { node: FleetNode }) {
  const { name, heard, report, alerts } = node;
  const firmware = report?.firmware ?? heard?.firmware;
  return (
    <tbody aria-label={name}>
      <tr>
        <th scope="row">
          <span class="clip">
            <strong>{heard ? <a href={linkTo("nodes", heard.id)}>{name}</a> : name}</strong>{" "}
            <bdi class="muted">{heard?.long ?? node.id}</bdi>
          </span>
        </th>
        <td title={node.checkedAt ? `Checked ${formatMoment(node.checkedAt)}` : undefined}>
          <Marks node={node} />
        </td>
        <td>
          <Ago time={heard?.lastHeard} />
        </td>
        <td>
          <Battery level={heard?.batteryLevel} isLow={alerts.includes("battery-low")} />
        </td>
        <td>
          <Known words={heard ? formatRoute(heard) : NOTHING} />
        </td>
        <td title={firmware ?? undefined}>
          <Known words={firmware?.replace(/^(\d+\.\d+\.\d+)\..*/, "$1") ?? NOTHING} />
        </td>
      </tr>
      {hasFindings(node) && (
        <tr class="detail">
          <td colSpan={6}>
            <Findings node={node} />
          </td>
        </tr>
      )}
    </tbody>
  );
}
