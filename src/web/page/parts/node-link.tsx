import type { Named } from "../../../agent/api/monitor-types.ts";
import { nameNode } from "../../../agent/client/format.ts";
import { linkTo } from "../state/route.ts";

/** A node's name, leading to its page. `bdi` keeps a name's direction marks from turning the text around it. */
export function NodeLink({ node }: { node: Named }) {
  return (
    <a class="clip" href={linkTo("nodes", node.id)} title={node.id}>
      <bdi>{nameNode(node)}</bdi>
    </a>
  );
}
