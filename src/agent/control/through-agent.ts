import type { Context } from "../../apply/context.ts";
import { defaultStateFolder } from "../../manifest/files.ts";
import { agentFolders } from "../folders.ts";

/**
 * A context that goes through the agent that holds a radio, since a link of its own would evict it. That is decided at
 * each dial: an agent may start or stop in the middle of an apply.
 */
export function throughAgents(context: Context, stateFolder = defaultStateFolder(context.fleet.path)): Context {
  const dialer: Context["dialer"] = (address, node, ...rest) => {
    const direct = context.dialer(address, node, ...rest);
    return async () => {
      if (agentFolders(stateFolder).length === 0) return direct();
      const { linkThroughAgent } = await import("./client.ts");
      return (await linkThroughAgent(stateFolder, address.url, node)) ?? direct();
    };
  };
  return { ...context, dialer };
}
