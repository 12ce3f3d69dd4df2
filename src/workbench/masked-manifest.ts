import { CST, isAlias, isScalar, Lexer, type Node, type Scalar, visit } from "yaml";
import type { SourceFile } from "../manifest/files.ts";
import { parseYaml } from "../manifest/parse-yaml.ts";
import { Problems } from "../manifest/problems.ts";
import { SCHEMA, type Schema } from "../manifest/schema.ts";
import { foldName } from "../support/text.ts";

const MASK = '"(masked)"';
const NO_SECRET = /^(default|none|null|~|)$/i;

type Span = [from: number, to: number, replacement: string];

/**
 * A valid manifest without the secrets that are written out in it, and with every line where it was. Comments go too:
 * that is where an old passphrase is kept.
 */
export function maskManifest(source: SourceFile): string {
  const secretKeys = new Set(secretKeysIn(SCHEMA));
  const secrets = new Set<Scalar>();
  for (const document of parseYaml(source, new Problems())?.documents ?? []) {
    visit(document, {
      Pair(_, { key, value }) {
        const [name, node] = [key, value].map((each) =>
          isAlias(each) ? each.resolve(document) : (each as Node | null),
        );
        if (isScalar(name) && isScalar(node) && secretKeys.has(foldName(String(name.value)))) secrets.add(node);
      },
    });
  }
  const spans = [...secrets].flatMap(({ range, value }): Span[] =>
    range && !NO_SECRET.test(String(value)) ? [[range[0], range[1], MASK]] : [],
  );
  const masked = splice(source.text, spans);
  return splice(masked, commentsIn(masked));
}

function secretKeysIn(schema: Schema | false | undefined): string[] {
  if (!schema) return [];
  const named = Object.entries(schema.properties ?? {});
  const children = [...named.map(([, child]) => child), ...Object.values(schema.definitions ?? {})];
  return [
    ...named.flatMap(([name, child]) => (child.writeOnly || child.properties?.secret ? [foldName(name)] : [])),
    ...[...children, schema.items, schema.additionalProperties].flatMap(secretKeysIn),
  ];
}

function commentsIn(text: string): Span[] {
  const spans: Span[] = [];
  let [at, isInScalar] = [0, false];
  for (const lexeme of new Lexer().lex(text)) {
    const isMarker: boolean = !isInScalar && [CST.SCALAR, CST.DOCUMENT, CST.FLOW_END].includes(lexeme);
    if (!isInScalar && lexeme.startsWith("#")) spans.push([at, at + lexeme.length, "# …"]);
    if (!isMarker) at += lexeme.length;
    isInScalar = isMarker && lexeme === CST.SCALAR;
  }
  return spans;
}

function splice(text: string, spans: Span[]): string {
  let [result, at] = ["", 0];
  for (const [from, to, replacement] of spans.toSorted(([a], [b]) => a - b)) {
    result += text.slice(at, from) + replacement + text.slice(from, to).replace(/[^\n]/g, "");
    at = to;
  }
  return result + text.slice(at);
}
