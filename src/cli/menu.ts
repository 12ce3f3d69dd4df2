import type { Menu } from "./command.ts";

export const MAIN_MENU: Menu = {
  description: "Meshtastic radios as code: declare them in YAML, see the difference, apply it, and read it back.",
  commands: {
    demo: {
      heading: "Start",
      summary: "See the whole story on virtual radios",
      load: () => import("./commands/demo.ts"),
    },
    sim: { summary: "Run virtual radios on loopback ports", load: () => import("./commands/sim.ts") },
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
  },
};
