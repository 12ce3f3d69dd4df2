import { FIELDS, type Field, fieldsOf, slotOf } from "../../firmware/fields.ts";
import { formatNodeId } from "../../firmware/node-id.ts";
import { type Plain, plainValue } from "../../firmware/present.ts";
import type { Value } from "../../firmware/values.ts";
import { formatVersion } from "../../firmware/version.ts";
import { formatJson } from "../../support/text.ts";
import { nestPaths } from "../edit/patch.ts";
import type { Exported } from "./exported.ts";

/** Every value under its manifest name, for scripts. `withheld` lists the secrets that are left out. */
export function toJson({ name, nodeNumber, version, values, settings, withheld }: Exported): string {
  const pairs = (fields: readonly Field[], keyOf: (field: Field) => string): [string, Plain][] =>
    fields.flatMap((field) =>
      values.has(field.path) ? [[keyOf(field), plainValue(field, values.get(field.path) as Value)]] : [],
    );
  const channels = [...settings.channels.keys()]
    .filter((index) => values.get(`channels[${index}].role`))
    .map((index) => ({ index, ...Object.fromEntries(pairs(fieldsOf(`channels[${index}]`), ({ desc }) => desc.name)) }));
  return formatJson({
    version: 1,
    node: name,
    source: version ? "live" : "desired",
    node_id: nodeNumber === undefined ? null : formatNodeId(nodeNumber),
    firmware_version: version ? formatVersion(version) : null,
    ...nestPaths(
      pairs(
        FIELDS.filter(({ path }) => slotOf(path) === undefined),
        ({ path }) => path,
      ),
    ),
    channels: channels.length > 0 ? channels : undefined,
    withheld: [...withheld],
  });
}
