import { z } from "zod";
import { BOARD_LEVELS, getBoard, listBoards } from "../../workbench/firmware/boards.ts";
import { buildFirmware, cleanBuild } from "../../workbench/firmware/build.ts";
import { BOARD, DEFINES, flag, name, number, RAN, text, texts, USERPREFS } from "../fields.ts";
import { defineTool, object } from "../tool.ts";

const FACTS = {
  env: z.string(),
  displayName: text,
  architecture: text,
  hardware: text,
  activelySupported: z.boolean(),
  supportLevel: number,
  boardLevel: z.string(),
  tags: texts,
};

export const FIRMWARE_TOOLS = {
  list_boards: defineTool({
    description: "The boards of the firmware checkout. There are over 200, so filter them.",
    effect: "reads",
    input: {
      query: name.optional().describe("Words of its name or maker"),
      architecture: name.optional().describe("Such as esp32, esp32-s3, nrf52840 or rp2040"),
      actively_supported_only: flag("Leave out the others"),
      support_level: z.number().int().min(1).max(9).optional().describe("1 is the best"),
      board_level: z.enum(BOARD_LEVELS).optional().describe("Which builds of the firmware's CI have it"),
    },
    output: { boards: z.array(object(FACTS)) },
    async run({ query, architecture, actively_supported_only, support_level, board_level }, { bench }) {
      const levels = {
        activelySupportedOnly: actively_supported_only,
        supportLevel: support_level,
        boardLevel: board_level,
      };
      return { boards: await listBoards(bench, { query, architecture, ...levels }) };
    },
  }),

  get_board: defineTool({
    description: "One board, with every PlatformIO option.",
    effect: "reads",
    input: BOARD,
    output: { ...FACTS, config: z.record(z.string(), z.unknown()) },
    run: ({ env }, { bench }) => getBoard(bench, env),
  }),

  build: defineTool({
    description: "Builds a board's firmware, and lists the files. It takes minutes.",
    effect: "writes",
    input: {
      ...BOARD,
      with_manifest: z.boolean().default(true).describe("Also make the file system and the .mt.json"),
      ...DEFINES,
      ...USERPREFS,
    },
    output: { ...RAN, artifacts: texts },
    run: async ({ env, with_manifest, build_flags }, { bench }) =>
      buildFirmware(bench, await getBoard(bench, env), { withManifest: with_manifest, defines: build_flags }),
  }),

  clean: defineTool({
    description: "Removes what a board's builds have left.",
    effect: "writes",
    input: BOARD,
    output: RAN,
    run: async ({ env }, { bench }) => cleanBuild(bench, await getBoard(bench, env)),
  }),
};
