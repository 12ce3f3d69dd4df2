import type { Menu } from "../command.ts";

export default {
  description: "Keeps secrets in secrets.yaml beside the manifests, each encrypted with age to the team's keys.",
  commands: {
    init: {
      summary: "Make your identity and the store, and print your public key",
      load: () => import("./secret/init.ts"),
    },
    set: { summary: "Store a value from a prompt or stdin", load: () => import("./secret/set.ts") },
    generate: { summary: "Store a random passphrase, key or PIN", load: () => import("./secret/generate.ts") },
    get: { summary: "Print a value", load: () => import("./secret/get.ts") },
    list: { summary: "List the names, who uses each, and who can read them", load: () => import("./secret/list.ts") },
    rm: { summary: "Remove secrets", load: () => import("./secret/rm.ts") },
    rekey: {
      summary: "Add or remove recipients, and encrypt everything anew",
      load: () => import("./secret/rekey.ts"),
    },
  },
} satisfies Menu;
