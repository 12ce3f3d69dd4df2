import { FleetError } from "../../support/errors.ts";
import { listNames } from "../../support/text.ts";
import { type Draft, draftEdits, type Edit } from "../edit.ts";
import type { Fleet, NodeSpec } from "../fleet.ts";
import { insistOnFleet } from "../load.ts";
import { type Destination, importNode } from "./import-node.ts";
import type { Imported } from "./imported.ts";
import { identityOf, likeFile, likeNode } from "./like.ts";
import { checkNodeName, findProfile, slugOf } from "./names.ts";
import { rosterEdits } from "./roster.ts";
import type { Roster } from "./roster-table.ts";
import type { SecretKeeper } from "./secret-keeper.ts";

export interface ImportRequest extends Omit<Destination, "name"> {
  name?: string;
  source?: Imported | Roster;
  /** Whose settings the node gets, in place of the source's. */
  like?: Imported | NodeSpec;
  /** The source's settings are passed over. */
  isIdentityOnly?: boolean;
  /** Nodes that exist may be changed. */
  update?: boolean;
}

/** An import that is valid and not yet saved. Its new secrets are with the keeper. */
export interface ImportDraft {
  draft: Draft;
  edits: Edit[];
  names: string[];
  warnings: string[];
}

const KEY_ORDER =
  "id connect allow_self_signed via profiles tags firmware owner public_key private_key channels admins location config module_config".split(
    " ",
  );

export async function draftImport(request: ImportRequest, fleet: Fleet, keeper: SecretKeeper): Promise<ImportDraft> {
  const { source } = request;
  const profiles = request.profiles?.map((name) => findProfile(fleet, name)) ?? [];
  if (source && "rows" in source && (request.name || request.like))
    throw new FleetError(
      "usage",
      "A roster names its own nodes, so it takes neither --name nor --like. Use --profile.",
    );
  const { edits, warnings } =
    source && "rows" in source
      ? { edits: rosterEdits(source, fleet, profiles, request.tags ?? []), warnings: source.warnings }
      : await editsOfOne(source, { ...request, profiles }, fleet, keeper);

  const names = [...new Set(edits.flatMap(({ path: [group, name] }) => (group === "nodes" ? [String(name)] : [])))];
  const known = edits.filter(({ path: [group, name] }) => group === "nodes" && fleet.nodes.has(String(name)));
  if (!request.update && known.length > 0 && draftEdits(fleet.path, known).changes.length > 0) {
    const taken = listNames(
      names.filter((name) => fleet.nodes.has(name)),
      5,
    );
    throw new FleetError(
      "usage",
      `The manifests have ${taken} already. Add --update to change that, or use another name.`,
    );
  }
  const draft = draftEdits(fleet.path, edits);
  insistOnFleet(draft);
  return { draft, edits, names, warnings: [...new Set([...warnings, ...keeper.warnings])] };
}

async function editsOfOne(
  source: Imported | undefined,
  request: ImportRequest,
  fleet: Fleet,
  keeper: SecretKeeper,
): Promise<{ edits: Edit[]; warnings: string[] }> {
  const { like } = request;
  const twin = [...fleet.nodes.values()].find(({ nodeNumber }) => nodeNumber && nodeNumber === source?.nodeNumber);
  const name = request.name ?? twin?.name ?? slugOf(String(source?.values.get("owner.long_name") ?? ""), "");
  if (name === "") throw new FleetError("usage", "Say what the node is to be called, with --name NODE.");
  checkNodeName(name);
  if (source?.live && twin && twin.name !== name)
    throw new FleetError(
      "usage",
      `That radio is the node ${twin.name} already. To bring its entry up to date, use --name ${twin.name} --update.`,
    );

  const model = like && "origin" in like ? like : undefined;
  const imported =
    like && "places" in like
      ? likeFile(like, source)
      : model || request.isIdentityOnly || !source
        ? identityOf(source)
        : source;
  const profiles = request.profiles?.length ? request.profiles : model?.profiles;
  const own = await importNode(imported, { ...request, name, profiles }, fleet, keeper);
  const isSet = ({ path }: Edit): boolean => own.some((edit) => edit.path.join() === path.join());
  const copied = model ? likeNode(model, name).filter((edit) => !isSet(edit)) : [];
  // A copy goes beside its model, as a { file: PATH } starts from there.
  const file = fleet.nodes.has(name) ? undefined : model?.origin.file;
  const rank = ({ path: [group, , key] }: Edit): number =>
    group !== "nodes" || key === undefined
      ? -1
      : KEY_ORDER.includes(String(key))
        ? KEY_ORDER.indexOf(String(key))
        : KEY_ORDER.length;
  const edits = [...own, ...copied].sort((a, b) => rank(a) - rank(b));
  return {
    edits: edits.map((edit) => (edit.path[0] === "nodes" ? { ...edit, file } : edit)),
    warnings: imported.warnings,
  };
}
