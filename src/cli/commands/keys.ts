import type { Menu } from "../command.ts";

export default {
  description:
    "Keeps each node's identity in the secret store, so that another radio can take it. No private key is printed.",
  commands: {
    show: { summary: "List public keys, and which private keys are backed up", load: () => import("./keys/show.ts") },
    backup: { summary: "Copy keys from radios to the store", load: () => import("./keys/backup.ts") },
    restore: { summary: "Give a radio its node's key from the store", load: () => import("./keys/restore.ts") },
    generate: { summary: "Make new keys in the store", load: () => import("./keys/generate.ts") },
  },
} satisfies Menu;
