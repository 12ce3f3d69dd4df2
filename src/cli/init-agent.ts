// fleet init agent: a menu of the agent's settings. Each section's answers become edits, and nothing is saved until asked.
import { existsSync } from "node:fs";
import { isSeq } from "yaml";
import { agentsOf, chooseAgent } from "../manifest/agents.ts";
import { findPair } from "../manifest/edit/splice.ts";
import { draftEdits, type Edit } from "../manifest/edit.ts";
import { DEFAULT_MANIFESTS, MAX_FILE_BYTES } from "../manifest/files.ts";
import type { Fleet } from "../manifest/fleet.ts";
import { insistOnFleet, loadFleet } from "../manifest/load.ts";
import { parseYaml } from "../manifest/parse-yaml.ts";
import { Problems } from "../manifest/problems.ts";
import { findNode } from "../manifest/select.ts";
import { openStore } from "../manifest/store.ts";
import { draftStore, saveStore, storeNews } from "../manifest/store-draft.ts";
import { originOf, type TreeMap } from "../manifest/tree.ts";
import { FleetError, hasCode } from "../support/errors.ts";
import { readText } from "../support/read-text.ts";
import { printable } from "../support/text.ts";
import { BOT_SECTIONS } from "./init-agent-bots.ts";
import { Form, type Section } from "./init-agent-form.ts";
import { askAddress, BRIDGE, CONNECTION, HISTORY } from "./init-agent-sections.ts";
import type { Io } from "./io.ts";
import { askChoice, canAsk } from "./prompts.ts";

const SECTIONS = [CONNECTION, BRIDGE, ...BOT_SECTIONS, HISTORY];

/** Edits the agent of `site`, or of the only node with one, or declares the first. */
export async function initAgent({ file: path }: { file: string }, io: Io, site?: string): Promise<void> {
  if (!canAsk(io))
    throw new FleetError(
      "usage",
      "fleet init agent asks questions, so it needs a terminal. Or edit agent: in the manifests.",
    );
  if (!existsSync(path)) throw new FleetError("usage", `There is no ${printable(path)} yet. Start with fleet init.`);
  const original = loadFleet(path);
  const { index, place, edits } = await chooseBlock(original, io, site);
  const secrets = new Map<string, string>();
  let fleet = insistOnFleet(draftEdits(path, edits));

  for (let next: Section | undefined = SECTIONS[0]; ; ) {
    const agent = agentsOf(fleet)[index] as Form["agent"];
    const offered = SECTIONS.filter(({ needsBots }) => !needsBots || agent.bots);
    const choices = [
      ...offered.map((value) => ({ value, label: `${value.title}: ${value.describe(agent, fleet)}` })),
      { value: "save" as const, label: "Save and quit" },
      { value: "quit" as const, label: "Quit without saving" },
    ];
    const chosen: Section | "save" | "quit" = await askChoice<Section | "save" | "quit">(
      io,
      `The agent of ${agent.node}`,
      choices,
      next ?? "save",
    );
    if (chosen === "save") break;
    if (chosen === "quit") return io.out("Nothing was saved.\n");
    const form = new Form(io, fleet, agent, place, secrets);
    try {
      await chosen.ask(form);
      fleet = insistOnFleet(draftEdits(path, [...edits, ...form.edits]));
      edits.push(...form.edits);
      for (const [name, value] of form.secrets) secrets.set(name, value);
      const rest = SECTIONS.slice(SECTIONS.indexOf(chosen) + 1);
      next = rest.find(({ needsBots }) => !needsBots || agentsOf(fleet)[index]?.bots);
    } catch (error) {
      // A cancelled question leaves the section, and only a cancelled menu the editor.
      if (!hasCode(error, "manifest", "usage")) throw error;
      io.err(`${io.paintErr("yellow", `${error.message}\n${chosen.title} stays as it was.`)}\n`);
      next = chosen;
    }
  }

  const draft = draftEdits(path, edits);
  const isUsed = ([name]: [string, string]): boolean => agentsOf(fleet)[index]?.bots?.llm?.apiKey?.name === name;
  const store = await draftStore(openStore(path, io.env), new Map([...secrets].filter(isUsed)));
  insistOnFleet(draft);
  saveStore(store, draft.changes);
  for (const line of storeNews(store)) io.err(`${line}\n`);
  const files = [...draft.changes, ...store.changes].map(({ file }) => `  ${printable(file)}`);
  if (files.length === 0) return io.out("Nothing has changed.\n");
  const option = path === DEFAULT_MANIFESTS ? "" : ` -f ${printable(path)}`;
  const steps = [...(agentsOf(fleet)[index]?.bots ? [`  fleet bot try${option}`] : []), `  fleet watch${option}`];
  io.out(`${["Wrote:", ...files, "", "A running agent picks this up. Otherwise:", ...steps].join("\n")}\n`);
}

async function chooseBlock(
  fleet: Fleet,
  io: Io,
  site?: string,
): Promise<{ index: number; place: Form["place"]; edits: Edit[] }> {
  const sites = agentsOf(fleet).map(({ node }) => node);
  const pick = (message: string, names: string[]): Promise<string> | string =>
    site ??
    (names.length === 1
      ? (names[0] as string)
      : askChoice(
          io,
          message,
          names.map((value) => ({ value, label: value })),
        ));
  if (sites.length > 0) {
    const index = sites.indexOf(chooseAgent(fleet, await pick("Which agent?", sites)).node);
    return { index, place: placeOf(fleet, index), edits: [] };
  }
  const nodes = [...fleet.nodes.values()].filter(({ via }) => !via);
  if (nodes.length === 0)
    throw new FleetError("usage", "An agent needs a node. Add one: fleet import serial://auto --name gateway");
  const node = findNode(
    fleet,
    await pick(
      "Whose radio does the agent use?",
      nodes.map(({ name }) => name),
    ),
  );
  const edits: Edit[] = [{ path: ["agent", "node"], value: node.name }];
  if (!node.address) edits.push({ path: ["nodes", node.name, "connect"], value: await askAddress(io, node) });
  return { index: 0, place: { path: ["agent"] }, edits };
}

/** An agent is a file's own `agent`, or an item of its list. */
function placeOf({ agents }: Fleet, index: number): Form["place"] {
  const fileOf = (tree: TreeMap): string => originOf(tree, "node").file;
  const file = fileOf(agents[index] as TreeMap);
  const lists = parseYaml({ file, text: readText(file, MAX_FILE_BYTES) }, new Problems())?.documents.flatMap(
    ({ contents }) => findPair(contents, "agent")?.value ?? [],
  );
  if (lists?.length !== 1)
    throw new FleetError(
      "usage",
      `${printable(file)} has agents in several documents. Make them one list, or edit it by hand.`,
    );
  const item = agents.slice(0, index).filter((tree) => fileOf(tree) === file).length;
  return { file, path: isSeq(lists[0]) ? ["agent", item] : ["agent"] };
}
