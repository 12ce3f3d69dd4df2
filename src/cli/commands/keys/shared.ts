import type { NodeSpec } from "../../../manifest/fleet.ts";
import type { KeyStored } from "../../../operate/keys-store.ts";
import { failureOf } from "../../../support/errors.ts";
import { printable } from "../../../support/text.ts";
import type { Io } from "../../io.ts";
import type { Progress } from "../../progress.ts";
import { printResult } from "../node/print.ts";

/** Stores each node's key in turn. One that fails stops no other. Gives the exit code. */
export async function storeEach(
  io: Io,
  flags: { format: "text" | "json" },
  progress: Progress,
  nodes: readonly NodeSpec[],
  store: (node: NodeSpec) => Promise<KeyStored>,
): Promise<number> {
  const results: object[] = [];
  let code = 0;
  for (const node of nodes) {
    const error = await failureOf(async () => {
      const { news, ...stored } = await store(node).finally(progress.clear);
      const { name, outcome, secret, publicKey } = stored;
      results.push(stored);
      for (const line of news) io.err(`${line}\n`);
      const where = secret === null ? "declared" : `in the store as ${printable(secret)}`;
      const state = `${outcome === "stored" ? "is now" : "was already"} ${where}`;
      if (flags.format === "text") io.out(`${name}: the private key ${state}. Public key: ${publicKey}\n`);
    });
    if (!error) continue;
    code = 1;
    results.push({ name: node.name, outcome: "failed", error: error.message });
    io.err(`${io.paintErr("red", "error:")} ${node.name}: ${error.message.split("\n").map(printable).join("\n")}\n`);
  }
  if (flags.format === "json") printResult(io, flags, { nodes: results }, []);
  return code;
}
