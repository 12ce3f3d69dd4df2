import { FleetError } from "../support/errors.ts";
import { count, quote } from "../support/text.ts";
import { checkAgents } from "./agents.ts";
import { readChannel } from "./channels.ts";
import { checkNodes } from "./check-nodes.ts";
import { checkSchema } from "./check-schema.ts";
import { checkSettings } from "./check-settings.ts";
import { readManifests, type SourceFile } from "./files.ts";
import type { Fleet } from "./fleet.ts";
import { readLayer } from "./layer.ts";
import { refuseMisplaced } from "./locate.ts";
import { mergeLayers, profileOrder } from "./merge.ts";
import { readNode, readNodeNumber } from "./node.ts";
import { normalize } from "./normalize.ts";
import { parseYaml } from "./parse-yaml.ts";
import { formatOrigin, formatProblem, type Origin, type Problem, Problems } from "./problems.ts";
import { SCHEMA } from "./schema.ts";
import { isTreeMap, originOf, type TreeMap } from "./tree.ts";

/** What reading the manifests found. There is a fleet only when none of the problems is an error. */
export interface Validation {
  fleet?: Fleet;
  problems: Problem[];
}

type Definitions = Map<string, { tree: TreeMap; origin: Origin }>;

/** Reads and checks a manifest file or folder. Needs no radio and no secret. */
export function validateFleet(path: string): Validation {
  refuseMisplaced(path);
  return validateSources(path, readManifests(path));
}

/** The fleet in a file or folder, or a `manifest` error that lists every fault. */
export function loadFleet(path: string, onWarning?: (problem: Problem) => void): Fleet {
  return insistOnFleet(validateFleet(path), onWarning);
}

export function insistOnFleet({ fleet, problems }: Validation, onWarning?: (problem: Problem) => void): Fleet {
  if (!fleet) {
    const errors = problems.filter(({ severity }) => severity === "error");
    throw new FleetError(
      "manifest",
      [`The manifests have ${count(errors.length, "error")}.`, ...errors.map(formatProblem)].join("\n"),
    );
  }
  for (const problem of problems) onWarning?.(problem);
  return fleet;
}

/** As {@link validateFleet}, for text that need not be on disk: an edit before it is saved, or another commit. */
export function validateSources(path: string, sources: readonly SourceFile[]): Validation {
  const problems = new Problems();
  const trees = sources.map((source) => readTrees(source, problems));
  // What an unreadable file defines is unknown, so every reference could be a false alarm.
  if (trees.includes(undefined)) return { problems: problems.list() };
  const fleet = {
    path,
    files: sources.map(({ file }) => file),
    ...assemble(
      trees.flatMap((some) => some ?? []),
      problems,
    ),
  };
  return { fleet: problems.errorCount === 0 ? fleet : undefined, problems: problems.list() };
}

function readTrees(source: SourceFile, problems: Problems): TreeMap[] | undefined {
  const yaml = parseYaml(source, problems);
  return yaml?.documents.flatMap((document) => {
    const tree = normalize(document, yaml, SCHEMA, problems);
    return tree === undefined || tree === null
      ? []
      : [checkSchema(tree, yaml.originAt(document.contents?.range[0] ?? 0), problems)];
  });
}

function assemble(trees: readonly TreeMap[], problems: Problems): Omit<Fleet, "path" | "files"> {
  const each = <T>(
    definitions: Definitions,
    read: (name: string, tree: TreeMap, origin: Origin) => T,
  ): Map<string, T> => new Map([...definitions].map(([name, { tree, origin }]) => [name, read(name, tree, origin)]));
  const nodeTrees = collect(trees, "node", problems);
  const channels = each(collect(trees, "channel", problems), (name, tree, origin) =>
    readChannel(name, tree, origin, problems),
  );
  const scope = { channels, problems, nodeNumbers: each(nodeTrees, (_, tree) => readNodeNumber(tree, problems)) };
  const layers = each(collect(trees, "profile", problems), (_, tree) => readLayer(tree, scope));
  const profiles = new Map(
    [...layers].map(([name, layer]) => {
      const bases = profileOrder(layer, layers, problems, name).flatMap((base) => layers.get(base) ?? []);
      return [name, mergeLayers([...bases, layer])];
    }),
  );
  const nodes = each(nodeTrees, (name, tree, origin) => readNode(name, tree, origin, layers, scope));
  const agents = trees.flatMap(({ agent }) => [agent].flat().filter(isTreeMap));
  checkNodes(nodes, problems);
  checkSettings(nodes.values(), problems);
  checkAgents(agents, nodes, problems, channels);
  return { nodes, channels, profiles, agents };
}

function collect(trees: readonly TreeMap[], noun: "channel" | "profile" | "node", problems: Problems): Definitions {
  const definitions: Definitions = new Map();
  for (const group of trees.map((tree) => tree[`${noun}s`]).filter(isTreeMap)) {
    for (const [name, tree] of Object.entries(group)) {
      const [origin, first] = [originOf(group, name, "key"), definitions.get(name)];
      if (first)
        problems.error(origin, `The ${noun} ${quote(name)} is already defined at ${formatOrigin(first.origin)}.`);
      else definitions.set(name, { tree: isTreeMap(tree) ? tree : {}, origin });
    }
  }
  // An object lists keys such as "12" first, wherever they were written.
  const files = [...new Set([...definitions.values()].map(({ origin }) => origin.file))];
  const rank = new Map(files.map((file, index) => [file, index]));
  const order = ({ file }: Origin): number => rank.get(file) ?? 0;
  return new Map(
    [...definitions].sort(([, a], [, b]) => order(a.origin) - order(b.origin) || a.origin.line - b.origin.line),
  );
}
