// The SDK's own client on a server in this process. It checks each result against the tool's output schema.
import { onTestFinished } from "bun:test";
import { join } from "node:path";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { InMemoryTransport } from "@modelcontextprotocol/sdk/inMemory.js";
import { createServer } from "../../src/mcp/server.ts";
import { folderWith } from "../helpers/cli.ts";

/** The tools that have given a result in this file's tests. */
export const succeeded = new Set();

/** Without `file` there are no manifests. */
export async function assistant({ file = join(folderWith(), "fleet"), env = {}, ...options } = {}) {
  const { server, close } = createServer({ file, env, ...options });
  const client = new Client({ name: "test", version: "1" });
  const [near, far] = InMemoryTransport.createLinkedPair();
  await Promise.all([server.connect(far), client.connect(near)]);
  onTestFinished(close);
  const { tools } = await client.listTools();
  const attempt = (name, input = {}, request) => client.callTool({ name, arguments: input }, undefined, request);
  return {
    client,
    tools,
    async call(name, input, request) {
      const { isError, content, structuredContent } = await attempt(name, input, request);
      if (isError) throw new Error(`${name} failed: ${content[0].text}`);
      succeeded.add(name);
      return structuredContent;
    },
    /** The text of a call that must fail. */
    async refusal(name, input) {
      const { isError, content } = await attempt(name, input);
      if (!isError) throw new Error(`${name} did not fail: ${content[0].text}`);
      return content[0].text;
    },
  };
}
