import { FIELDS, type Field } from "../../src/firmware/fields.ts";
import { capacityOf } from "../../src/firmware/limits.ts";
import { RemoteHardwarePinSchema } from "../../src/firmware/protobufs.ts";
import { usableBytes, usableRange } from "../../src/firmware/usable.ts";
import type { Schema } from "../../src/manifest/schema.ts";
import { describeField } from "./descriptions.ts";
import { duration, list, nullable, record, secret, text } from "./parts.ts";

const PIN = record("A pin that other nodes may read or set.", {
  gpio_pin: { type: "integer", minimum: 0, maximum: 255 },
  name: text("What the pin is called.", { maxLength: capacityOf(RemoteHardwarePinSchema.field.name).bytes }),
  type: text("How it may be used.", { enum: RemoteHardwarePinSchema.field.type.enum?.values.map(({ name }) => name) }),
});

/** The schema of one field of the radio. */
export function fieldSchema(field: Field, described?: string): Schema {
  const description = described ?? describeField(field.desc) ?? `The protobuf field ${field.desc.name}.`;
  return { ...shapeOf(field, description), ...(field.desc.deprecated && { deprecated: true }) };
}

function shapeOf(field: Field, description: string): Schema {
  const [minimum, maximum] = usableRange(field);
  const names = field.names?.values.map(({ name }) => name);
  const maxItems = capacityOf(field.desc).items;
  if (field.secret) return secret(description, field.kind === "integer" ? "integer" : "string");
  switch (field.kind) {
    case "boolean":
      return { type: "boolean", description };
    case "text":
      return text(`${description} At most ${usableBytes(field)} bytes.`, { maxLength: usableBytes(field) });
    case "enum":
      return text(description, { enum: names });
    case "flags":
      return { ...list(description, text(undefined, { enum: names })), type: ["array", "integer"], minimum, maximum };
    case "duration":
      return duration(`${description} Seconds, or a time such as 1h30m.`, { maximum });
    case "ipv4":
    case "key":
      return text(description);
    case "keys":
    case "node-ids":
      return list(description, text(undefined), { maxItems });
    case "pins":
      return list(description, PIN, { maxItems });
    default:
      return {
        type: field.kind === "float" || field.kind === "degrees" ? "number" : "integer",
        description,
        minimum,
        maximum,
      };
  }
}

/** The schema of every field below a path such as `config` or `config.lora`, each of which may be `null`. */
export function groupSchema(prefix: string, description: string, without: readonly string[] = []): Schema {
  const fields = FIELDS.filter(({ path }) => path.startsWith(`${prefix}.`) && !without.includes(path));
  const children = Map.groupBy(fields, ({ path }) => path.slice(prefix.length + 1).split(".")[0] ?? "");
  const properties = [...children].map(([name, [first]]): [string, Schema] => {
    const path = `${prefix}.${name}`;
    return [
      name,
      first?.path === path ? nullable(fieldSchema(first)) : groupSchema(path, `The ${name} settings.`, without),
    ];
  });
  return nullable(record(description, Object.fromEntries(properties)));
}
