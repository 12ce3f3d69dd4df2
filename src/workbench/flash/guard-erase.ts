import { PRIVATE_KEY } from "../../firmware/paths.ts";
import { probeSerial } from "../../link/serial/serial-link.ts";
import { resolvePath } from "../../link/serial/usb-ports.ts";
import type { Fleet, NodeSpec } from "../../manifest/fleet.ts";
import { guardLockouts, nodesBehind } from "../../operate/subject.ts";
import { listNames } from "../../support/text.ts";

/** Refuses to erase a gateway whose key is nowhere else: the nodes behind it would obey nobody. Gives notes. */
export async function guardErase(fleet: Fleet, port: string, allowLockout: boolean): Promise<string[]> {
  const atRisk = [...fleet.nodes.values()].filter(
    (node) => !node.values.has(PRIVATE_KEY) && nodesBehind(fleet, node).length > 0,
  );
  // A board that is erased is often one that no longer answers, and then it may be any that has no port of its own.
  const answer = atRisk.some(({ nodeNumber }) => nodeNumber) ? await probeSerial(port) : undefined;
  const isHere = ({ address, nodeNumber }: NodeSpec): boolean => {
    if (answer !== undefined && nodeNumber !== undefined) return answer === nodeNumber;
    return (
      address?.kind === "serial" &&
      (/^auto$/i.test(address.target) || resolvePath(address.target) === resolvePath(port))
    );
  };
  const lockouts = atRisk.filter(isHere).map((node) => {
    const behind = listNames(nodesBehind(fleet, node).map(({ name }) => name));
    return `It can erase the key of ${node.name}, by which ${behind} may be administered. flash_node would keep it.`;
  });
  return guardLockouts(lockouts, allowLockout);
}
