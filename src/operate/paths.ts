// Paths as people type them: `lora.hopLimit` is `config.lora.hop_limit`, and `channels.1` is `channels[1]`.
import { FIELDS, type Field } from "../firmware/fields.ts";
import { FleetError } from "../support/errors.ts";
import { didYouMean, foldName, listNames, quote } from "../support/text.ts";

const GROUP = /^(module_)?config\./;
const ALIASES: Record<string, string> = { admins: "security.admin_key", privatekey: "security.private_key" };

const fold = (path: string): string => foldName(path.trim()).replace(/\[(\d+)\]/, ".$1");
const SPELLINGS = FIELDS.map((field) => ({ field, spellings: [field.path, field.path.replace(GROUP, "")].map(fold) }));

/** The field at a path, or all the fields below it. */
export function fieldsAt(typed: string): Field[] {
  const wanted = fold(Object.hasOwn(ALIASES, fold(typed)) ? String(ALIASES[fold(typed)]) : typed);
  const isWithin = (spelling: string): boolean => spelling === wanted || spelling.startsWith(`${wanted}.`);
  const found = SPELLINGS.flatMap(({ field, spellings }) => (spellings.some(isWithin) ? [field] : []));
  if (found.length > 0) return found;

  const named = FIELDS.find(({ path }) => fold(path).endsWith(`.${wanted.split(".").at(-1)}`));
  const known = new Set(FIELDS.flatMap(({ path, unit }) => [path, unit].map((each) => each.replace(GROUP, ""))));
  const hint = didYouMean(typed.replace(GROUP, ""), known) || (named ? ` Did you mean ${quote(named.path)}?` : "");
  throw new FleetError(
    "usage",
    `There is no setting ${quote(typed.slice(0, 80))}.${hint || " fleet node get lists them all."}`,
  );
}

/** The one field at a path. */
export function fieldAt(typed: string): Field {
  const [field, ...others] = fieldsAt(typed) as [Field, ...Field[]];
  if (others.length === 0) return field;
  const paths = [field, ...others].map(({ path }) => path);
  throw new FleetError("usage", `${quote(typed)} is a section. Name one of its settings: ${listNames(paths, 3)}.`);
}
