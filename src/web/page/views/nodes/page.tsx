import {
  formatHardware,
  formatMeasure,
  formatNumber,
  formatRoute,
  formatSpan,
  formatWords,
  nameNode,
} from "../../../../agent/client/format.ts";
import { formatPlace } from "../../../../agent/client/place.ts";
import type { MeshNode } from "../../../../agent/history/records.ts";
import { Ago, Battery, Signal } from "../../parts/gauges.tsx";
import { Icon } from "../../parts/icon.tsx";
import { Card, Facts, Figures, Heading } from "../../parts/layout.tsx";
import { Loaded } from "../../parts/loaded.tsx";
import { useAnswer } from "../../state/answer.ts";
import { useDeclared } from "../../state/nodes.ts";
import { linkTo } from "../../state/route.ts";
import { Findings, hasFindings, Marks } from "../fleet/findings.tsx";
import { NodeCharts } from "./charts.tsx";

/** One node: how it is now, and how it has been. */
export function NodePage({ id }: { id: string }) {
  const answer = useAnswer(
    "/api/node/:id",
    { id },
    { on: (frame) => frame.type === "nodes" && frame.nodes.some((node) => node.id === id) },
  );
  return (
    <>
      <a class="back" href={linkTo("nodes")}>
        <Icon name="back" /> All nodes
      </a>
      <Loaded from={answer}>{({ node }) => <Details node={node} />}</Loaded>
    </>
  );
}

function Details({ node }: { node: MeshNode }) {
  const declared = useDeclared().get(node.id);
  const isLow = declared?.alerts.includes("battery-low");
  const names = (
    <>
      <code>{node.id}</code> {node.short && <bdi class="tag">{node.short}</bdi>}
    </>
  );
  return (
    <>
      <Heading title={nameNode(node)} note={names}>
        {node.position && (
          <a class="button" href={linkTo("map", node.id)}>
            <Icon name="map" /> Show on map
          </a>
        )}
        {!node.isSelf && (
          <a class="button" href={linkTo("messages", node.id)}>
            <Icon name="messages" /> Message
          </a>
        )}
      </Heading>
      <Figures
        figures={[
          ["Last heard", <Ago key="heard" time={node.lastHeard} />],
          ["Hops", formatRoute(node)],
          ["Signal", <Signal key="signal" node={node} />],
          ["Battery", <Battery key="battery" level={node.batteryLevel} isLow={isLow} />],
        ]}
      />
      {declared && (
        <Card title={`Declared as ${declared.name}`} note={<Marks node={declared} />}>
          {hasFindings(declared) && <Findings node={declared} />}
        </Card>
      )}
      <NodeCharts node={node}>
        <Card title="Details">
          <Facts
            facts={[
              ["Role", formatWords(node.role)],
              ["Hardware", formatHardware(node)],
              ["Firmware", declared?.report?.firmware ?? node.firmware],
              ["Tags", declared?.tags.join(", ")],
              ["Position", node.position && formatPlace(node.position)],
              ["Altitude", node.position?.altitude && formatMeasure(node.position.altitude, "m", 0)],
              ["Voltage", node.voltage && formatMeasure(node.voltage, "V", 2)],
              ["Uptime", node.uptimeSeconds && formatSpan(node.uptimeSeconds)],
              ["Packets", `${formatNumber(node.fromCount)} from it, ${formatNumber(node.toCount)} to it`],
              ["Public key", node.publicKey && <code key="key">{node.publicKey}</code>],
            ]}
          />
        </Card>
      </NodeCharts>
    </>
  );
}
