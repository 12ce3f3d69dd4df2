import type { Menu } from "./command.ts";

const BOT: Menu = {
  description: "The bots that fleet watch runs.",
  commands: {
    try: { summary: "Talk to the declared bots, with no radio", load: () => import("./commands/bot-try.ts") },
  },
};

export const MAIN_MENU: Menu = {
  description: "Meshtastic radios as code: declare them in YAML, see the difference, apply it, and read it back.",
  commands: {
    demo: {
      heading: "Start",
      summary: "See the whole story on virtual radios",
      load: () => import("./commands/demo.ts"),
    },
    init: { summary: "Start a fleet, guided or by flags", load: () => import("./commands/init.ts") },
    scan: { summary: "Find radios on USB, Bluetooth and the network", load: () => import("./commands/scan.ts") },
    import: {
      summary: "Turn a radio, a file or a channel URL into a manifest",
      load: () => import("./commands/import.ts"),
    },
    sim: { summary: "Run virtual radios on loopback or serial ports", load: () => import("./commands/sim.ts") },
    validate: {
      heading: "Change",
      summary: "Check the manifests, with no radio and no secret",
      load: () => import("./commands/validate.ts"),
    },
    show: {
      summary: "Show a node's merged settings, and where each came from",
      load: () => import("./commands/show.ts"),
    },
    plan: { summary: "Read the radios and show what apply would do", load: () => import("./commands/plan.ts") },
    apply: { summary: "Write the changes and read them back", load: () => import("./commands/apply.ts") },
    rollback: { summary: "Put a node back as it was before an apply", load: () => import("./commands/rollback.ts") },
    history: { summary: "List past applies", load: () => import("./commands/history.ts") },
    status: {
      heading: "Operate",
      summary: "Show which nodes answer, their batteries and their drift",
      load: () => import("./commands/status.ts"),
    },
    node: { summary: "Read, set, restart, reset or trace one radio", load: () => import("./commands/node.ts") },
    secret: { summary: "Keep passphrases and keys in git, encrypted", load: () => import("./commands/secret.ts") },
    keys: { summary: "Back up and restore the nodes' identities", load: () => import("./commands/keys.ts") },
    export: {
      summary: "Write a node's settings for other tools and phones",
      load: () => import("./commands/export.ts"),
    },
    watch: {
      heading: "Run",
      summary: "Run a gateway's agent: drift, bridge, history, dashboard and bots",
      load: () => import("./commands/watch.ts"),
    },
    bridge: { summary: "Share one radio among many clients, over TCP", load: () => import("./commands/bridge.ts") },
    service: { summary: "Print a systemd unit for the agent", load: () => import("./commands/service.ts") },
    chat: { summary: "Talk on the mesh, in a terminal client", load: () => import("./commands/chat.ts") },
    send: { summary: "Send a text, and see whether it arrived", load: () => import("./commands/send.ts") },
    listen: { summary: "Print the mesh's texts as they come", load: () => import("./commands/listen.ts") },
    bot: { summary: "Try the bots in the terminal", load: async () => ({ default: BOT }) },
    doctor: {
      heading: "Workbench",
      summary: "Check this computer, and prove that the nodes hear each other",
      load: () => import("./commands/doctor.ts"),
    },
    flash: { summary: "Put firmware on a node, and keep its identity", load: () => import("./commands/flash.ts") },
    boards: { summary: "List the boards that the firmware is built for", load: () => import("./commands/boards.ts") },
    build: { summary: "Build the firmware for a board", load: () => import("./commands/build.ts") },
    power: { summary: "Switch a node's USB power", load: () => import("./commands/power.ts") },
    mcp: { summary: "Offer all of this to an assistant, as an MCP server", load: () => import("./commands/mcp.ts") },
    completion: {
      summary: "Print a completion script for bash, zsh or fish",
      load: async () => ({ default: (await import("./commands/completion.ts")).completionOf(MAIN_MENU) }),
    },
  },
};
