import { encodeBase64 } from "../../../firmware/channel-keys.ts";
import { formatNodeId } from "../../../firmware/node-id.ts";
import { FleetError } from "../../../support/errors.ts";
import { count, listNames } from "../../../support/text.ts";
import type { NodeState } from "../../status.ts";
import type { Host } from "../host.ts";
import type { Asker } from "../question.ts";
import type { MakeCommand } from "./command.ts";

const IN_SYNC = "in sync";
const WORDS = {
  "in-sync": IN_SYNC,
  applied: IN_SYNC,
  changes: "drifted",
  unreachable: "unreachable",
  failed: "failed",
  skipped: "skipped",
};

export const fleet: MakeCommand = ({ host }) => ({
  help: "Says which nodes are in sync. For the fleet's own nodes, by direct message.",
  run(_, asker) {
    if (!asker || !isMember(host, asker))
      throw new FleetError("usage", "That is only for the fleet's own nodes, by encrypted direct message.");
    const { nodes, manifestError } = host.status();
    if (nodes.length === 0) return "No node has been compared with the manifests here.";
    const stateOf = ({ report }: NodeState): string => (report ? WORDS[report.status] : "not checked");
    const tallies = [...Map.groupBy(nodes, stateOf)].map(([state, some]) => {
      const names =
        state === IN_SYNC
          ? ""
          : ` (${listNames(
              some.map(({ name }) => name),
              3,
            )})`;
      return `${some.length} ${state}${names}`;
    });
    return `${count(nodes.length, "node")}: ${tallies.join(", ")}.${manifestError ? " The manifests have an error." : ""}`;
  },
});

/** PKI proves that the sender has the key that the gateway holds for its id. A declared key must be that one. */
function isMember(host: Host, { id, channel, pki, publicKey }: Asker): boolean {
  if (channel !== undefined || !pki) return false;
  const found = new Map(host.status().nodes.map(({ name, report }) => [name, report?.id]));
  return [...host.nodes().values()].some((node) => {
    if (node.publicKey) return encodeBase64(node.publicKey) === publicKey;
    return (node.nodeNumber === undefined ? found.get(node.name) : formatNodeId(node.nodeNumber)) === id;
  });
}
