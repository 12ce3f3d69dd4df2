import { withAccess } from "../../apply/accesses.ts";
import type { Context } from "../../apply/context.ts";
import { FIELDS } from "../../firmware/fields.ts";
import { isSame } from "../../firmware/in-sync.ts";
import type { Live } from "../../firmware/live.ts";
import type { NodeSpec } from "../../manifest/fleet.ts";
import { rebootNode } from "../../operate/power.ts";
import { count, listNames } from "../../support/text.ts";
import { type Examine, fail, pass, skip } from "./check.ts";

/** Reads a node, restarts it, and reads it again. Over the air only what it declares is read, as each section takes a packet. */
export async function checkReboot(examine: Examine, context: Context, node: NodeSpec): Promise<void> {
  // A read goes by the paths alone, so no secret is needed.
  const declared = new Map([...node.values].map(([path, { value }]) => [path, value ?? ""]));
  const read = (): Promise<Live> =>
    withAccess(context, node, (access) => access.read(node.address ? "everything" : declared));
  await examine("reboot", node.name, async () => {
    const before = await read();
    if (node.address && before.settings.config.security.isManaged)
      return skip("It is managed, so it takes no command on its own link.");
    const { verified, notes } = await rebootNode(context, node);
    if (!verified) return fail(notes.join(" "));
    const after = await read();
    const hasFix = !before.settings.config.position.fixedPosition;
    const compared = FIELDS.filter(
      ({ path, unit }) => !before.unread.has(path) && !after.unread.has(path) && !(hasFix && unit === "location"),
    );
    const changed = compared.filter((field) => !isSame(field, field.read(before.settings), field.read(after.settings)));
    if (compared.length === 0) return skip("It restarted, but it declares no setting that can be read over the air.");
    if (changed.length === 0) return pass(`It restarted, and ${count(compared.length, "value")} read back the same.`);
    return fail(
      `The restart changed ${listNames(
        changed.map(({ path }) => path),
        8,
      )}. Run fleet plan ${node.name}.`,
    );
  });
}
