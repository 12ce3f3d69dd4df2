import type { Menu } from "../command.ts";

export const CHANGE: Menu["commands"] = {
  validate: {
    heading: "Change",
    summary: "Check the manifests, with no radio and no secret",
    load: () => import("../commands/validate.ts"),
  },
  show: {
    summary: "Show a node's merged settings, and where each came from",
    load: () => import("../commands/show.ts"),
  },
  plan: { summary: "Read the radios and show what apply would do", load: () => import("../commands/plan.ts") },
  apply: { summary: "Write the changes and read them back", load: () => import("../commands/apply.ts") },
  rollback: { summary: "Put a node back as it was before an apply", load: () => import("../commands/rollback.ts") },
  history: { summary: "List past applies", load: () => import("../commands/history.ts") },
};
