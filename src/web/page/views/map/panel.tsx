import { formatMeasure } from "../../../../agent/client/format.ts";
import { formatCourse, formatPlace } from "../../../../agent/client/place.ts";
import type { MeshNode } from "../../../../agent/history/records.ts";
import { Ago } from "../../parts/gauges.tsx";
import { Icon } from "../../parts/icon.tsx";
import { Facts } from "../../parts/layout.tsx";
import { NodeLink } from "../../parts/node-link.tsx";
import { useDeclared } from "../../state/nodes.ts";
import { linkTo } from "../../state/route.ts";
import { Marks } from "../fleet/findings.tsx";
import type { Scene } from "./scene.ts";

const MOST_LINKS = 8;

/** The chosen node: where it is from here, and whom it shares a link with, the best first. */
export function Panel({ node, scene: { spots, pairs } }: { node: MeshNode; scene: Scene }) {
  const declared = useDeclared().get(node.id);
  const gateway = spots.find(({ kind }) => kind === "gateway");
  const links = pairs
    .filter(({ ends }) => ends.some(({ id }) => id === node.id))
    .map(({ ends: [one, other], snr }) => ({ snr, peer: one.id === node.id ? other : one }))
    .sort((one, other) => (other.snr ?? -99) - (one.snr ?? -99));
  const list = (
    <ul>
      {links.slice(0, MOST_LINKS).map(({ peer, snr }) => (
        <li key={peer.id}>
          <a href={linkTo("map", peer.id)}>
            <bdi>{peer.label}</bdi>
          </a>{" "}
          {snr !== null && formatMeasure(snr, "dB")}
        </li>
      ))}
      {links.length > MOST_LINKS && <li class="muted">and {links.length - MOST_LINKS} more</li>}
    </ul>
  );
  return (
    <section class="card panel" aria-label="Chosen node">
      <header>
        <h2>
          <NodeLink node={node} />
        </h2>
        {declared && <Marks node={declared} />}
        <a class="icon-button" href={linkTo("map")} aria-label="Close">
          <Icon name="close" />
        </a>
      </header>
      <Facts
        facts={[
          ["Last heard", <Ago key="heard" time={node.lastHeard} />],
          ["Position", node.position ? formatPlace(node.position) : "Not known"],
          ["Altitude", node.position?.altitude && formatMeasure(node.position.altitude, "m", 0)],
          ["Position sent", node.position?.time && <Ago key="placed" time={node.position.time} />],
          ["From the gateway", gateway && node.position && !node.isSelf && formatCourse(gateway.place, node.position)],
          ["Links", links.length > 0 && list],
        ]}
      />
    </section>
  );
}
