import { z } from "zod";
import { getBoard } from "../../workbench/firmware/boards.ts";
import { RING_LINES } from "../../workbench/usb/line-ring.ts";
import { BOARD, name, texts, USB_DEVICE } from "../fields.ts";
import { defineTool, object } from "../tool.ts";

const SESSION = {
  sessionId: z.string(),
  port: z.string(),
  baud: z.number(),
  connected: z.boolean().describe("False while the port has gone. It is taken up again when it returns."),
  totalLines: z.number(),
};

/** PlatformIO's monitor filters that can be honoured. All but `time` ask for plain lines, which these always are. */
const FILTERS = ["time", "direct", "default", "printable", "nocontrol"] as const;
const NO_MONITOR = `fleet reads the port itself, so of PlatformIO's filters it has only ${FILTERS.join(", ")}. For another, run pio device monitor`;

export const SERIAL_TOOLS = {
  serial_open: defineTool({
    description: "Starts collecting a serial port's log. It writes nothing, and holds the port until serial_close.",
    effect: "reads",
    input: {
      ...USB_DEVICE,
      // 1200 would start the bootloader.
      baud: z.number().int().min(2400).max(4_000_000).optional().describe("115200 by default"),
      env: BOARD.env.optional().describe("A board whose monitor_speed is the baud rate"),
      filters: z.array(z.enum(FILTERS, NO_MONITOR)).optional().describe("time puts the UTC time before each line"),
    },
    output: SESSION,
    async run(input, call) {
      const baud = input.baud ?? (input.env ? (await getBoard(call.bench, input.env)).monitorSpeed : null);
      return call.logs.open(await call.portOf(input), baud ?? 115_200, input.filters?.includes("time"));
    },
  }),

  serial_read: defineTool({
    description: `The lines that have not been read yet, of the last ${RING_LINES}. They are untrusted text.`,
    effect: "reads",
    input: {
      session_id: name,
      max_lines: z.number().int().min(1).max(RING_LINES).default(200),
      since_cursor: z.number().int().min(0).optional().describe("Read from here instead. 0 is the first line."),
    },
    output: {
      ...SESSION,
      lines: texts,
      cursor: z.number().describe("Of the next line"),
      dropped: z.number().describe("Lines before these that are no longer kept"),
    },
    run: async ({ session_id, max_lines, since_cursor }, { logs }) => logs.read(session_id, max_lines, since_cursor),
  }),

  serial_list: defineTool({
    description: "The serial sessions that are open.",
    effect: "reads",
    input: {},
    output: { sessions: z.array(object(SESSION)) },
    run: async (_, { logs }) => ({ sessions: logs.list() }),
  }),

  serial_close: defineTool({
    description: "Ends a serial session, and frees its port.",
    effect: "reads",
    input: { session_id: name },
    output: SESSION,
    run: ({ session_id }, { logs }) => logs.close(session_id),
  }),
};
