import { maskSecrets } from "../../operate/mask.ts";
import { FleetError } from "../../support/errors.ts";
import { didYouMean, foldName, quote } from "../../support/text.ts";
import { type Host, insistOnSuccess, programFailed } from "../programs/run.ts";
import { runPio } from "./platformio.ts";

export const BOARD_LEVELS = ["release", "pr", "extra"] as const;

/** One PlatformIO environment of the firmware. Half of them have no `custom_meshtastic_*` metadata. */
export interface Board {
  env: string;
  displayName: string | null;
  architecture: string | null;
  hardware: string | null;
  hardwareNumber: number | null;
  activelySupported: boolean;
  /** 1 is the best. */
  supportLevel: number | null;
  /** Which builds of the firmware's own CI include it. */
  boardLevel: string;
  tags: string[];
}

export interface BoardDetails extends Board {
  monitorSpeed: number | null;
  /** Every option, as PlatformIO computes it. */
  config: Options;
}

export interface BoardFilter {
  architecture?: string;
  supportLevel?: number;
  activelySupportedOnly?: boolean;
  boardLevel?: string;
  /** Words, each of which is in a name or a tag. */
  query?: string;
}

type Options = Record<string, unknown>;

/** The boards that pass every filter, by architecture and name. */
export async function listBoards(host: Host, filter: BoardFilter = {}): Promise<Board[]> {
  const sections = await readSections(host);
  const boards = envsOf(sections).map((env) => describeBoard(env, sections));
  const wanted = filter.architecture === undefined ? undefined : spellArchitecture(filter.architecture);
  const known = [...new Set(boards.flatMap(({ architecture }) => architecture ?? []))].sort();
  if (wanted !== undefined && !known.includes(wanted))
    throw new FleetError("usage", `No board has the architecture ${quote(wanted)}. There are: ${known.join(", ")}.`);
  const words = (filter.query ?? "").split(/\s+/).map(foldName);
  const sortKey = ({ architecture, env }: Board): string => `${architecture ?? "~"} ${env.toLowerCase()}`;
  return boards
    .filter((board) => {
      const text = foldName([board.env, board.displayName, board.hardware, ...board.tags].join("/"));
      return (
        (wanted ?? board.architecture) === board.architecture &&
        (filter.supportLevel ?? board.supportLevel) === board.supportLevel &&
        (filter.boardLevel ?? board.boardLevel) === board.boardLevel &&
        (board.activelySupported || !filter.activelySupportedOnly) &&
        words.every((word) => text.includes(word))
      );
    })
    .sort((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1));
}

/** One board by its environment's name, in any letter case. */
export async function getBoard(host: Host, name: string): Promise<BoardDetails> {
  const sections = await readSections(host);
  const envs = envsOf(sections);
  const env = envs.includes(name) ? name : envs.find((each) => foldName(each) === foldName(name));
  if (env === undefined)
    throw new FleetError("usage", `The firmware has no board ${quote(name)}.${didYouMean(name, envs)}`);
  const options = sections.get(`env:${env}`) ?? {};
  const mask = (value: unknown): unknown =>
    Array.isArray(value) ? value.map(mask) : typeof value === "string" ? maskSecrets(value) : value;
  const masked = Object.fromEntries(Object.entries(options).map(([key, value]) => [key, mask(value)]));
  const config = host.includeSecrets ? options : masked;
  return { ...describeBoard(env, sections), monitorSpeed: numberOf(options.monitor_speed), config };
}

/** The firmware writes both `esp32s3` and `esp32-s3`. */
export function spellArchitecture(text: string): string {
  return foldName(text)
    .replace(/^esp32(?=.)/, "esp32-")
    .replace(/^nrf52$/, "nrf52840");
}

// Asked anew each time: it takes a second or two, and any of some 200 files may have been edited.
async function readSections(host: Host): Promise<Map<string, Options>> {
  let text = "";
  const options = { timeoutSeconds: 120, onStdout: (all: string) => (text = all) };
  const ran = insistOnSuccess(await runPio(host, ["project", "config", "--json-output"], options));
  try {
    // Notices can stand around the one line of JSON.
    const sections: [string, [string, unknown][]][] = JSON.parse(/^\[\[.*/m.exec(text)?.[0] ?? "");
    return new Map(sections.map(([name, pairs]) => [name, Object.fromEntries(pairs)]));
  } catch {
    throw programFailed(ran, "It printed no configuration. Check it with pio project config --lint.");
  }
}

function envsOf(sections: Map<string, Options>): string[] {
  return [...sections.keys()].flatMap((name) => /^env:(.+)/.exec(name)?.[1] ?? []);
}

function describeBoard(env: string, sections: Map<string, Options>): Board {
  const options = sections.get(`env:${env}`) ?? {};
  const meta = (key: string): string | null => String(options[`custom_meshtastic_${key}`] ?? "").trim() || null;
  const architecture = meta("architecture") ?? inheritedArchitecture(`env:${env}`, sections);
  return {
    env,
    displayName: meta("display_name"),
    architecture: architecture && spellArchitecture(architecture),
    hardware: meta("hw_model_slug"),
    hardwareNumber: numberOf(meta("hw_model")),
    activelySupported: /^(1|true|yes|on)$/i.test(meta("actively_supported") ?? ""),
    supportLevel: numberOf(meta("support_level")),
    boardLevel: String(options.board_level ?? "").trim() || "release",
    tags: meta("tags")?.split(/\s*,\s*/) ?? [],
  };
}

/** From the nearest section that it extends which is named for an architecture, such as `esp32s3_base`. */
function inheritedArchitecture(section: string, sections: Map<string, Options>): string | null {
  const line = new Set([section]);
  for (const name of line) {
    const [, architecture] = /^(esp32[a-z]?\d*|nrf5\d+|rp2\d+|stm32|native|portduino)_base$/.exec(name) ?? [];
    if (architecture) return architecture.replace("portduino", "native");
    for (const parent of [sections.get(name)?.extends ?? []].flat()) line.add(String(parent));
  }
  return null;
}

function numberOf(value: unknown): number | null {
  return /^\d+$/.test(String(value)) ? Number(value) : null;
}
