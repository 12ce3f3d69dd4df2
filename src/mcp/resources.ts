import { existsSync } from "node:fs";
import { relative } from "node:path";
import { type McpServer, ResourceTemplate } from "@modelcontextprotocol/sdk/server/mcp.js";
import { ErrorCode, McpError } from "@modelcontextprotocol/sdk/types.js";
import { findManifests, manifestFolder, readManifests } from "../manifest/files.ts";
import { validateSources } from "../manifest/load.ts";
import { SCHEMA } from "../manifest/schema.ts";
import { maskManifest } from "../workbench/masked-manifest.ts";
import type { ServerOptions } from "./call.ts";

const MANIFESTS = "fleet://manifests/";
const YAML = "application/yaml";

/** The schema, and each manifest by its path within the fleet's folder. No other file can be named. */
export function offerResources(server: McpServer, { file: root, includeSecrets }: ServerOptions): void {
  const schema = { description: "The JSON Schema of the manifests", mimeType: "application/schema+json" };
  server.registerResource("schema", "fleet://schema", schema, ({ href }) => ({
    contents: [{ uri: href, mimeType: schema.mimeType, text: JSON.stringify(SCHEMA) }],
  }));

  const nameOf = (file: string): string => relative(manifestFolder(root), file).replaceAll("\\", "/");
  const uriOf = (file: string): string => MANIFESTS + nameOf(file).split("/").map(encodeURIComponent).join("/");
  const template = new ResourceTemplate(`${MANIFESTS}{+path}`, {
    list: () => ({
      resources: (existsSync(root) ? findManifests(root) : []).map((file) => ({
        uri: uriOf(file),
        name: nameOf(file),
      })),
    }),
  });
  const masking = includeSecrets
    ? ""
    : ", without its comments and literal secrets. Do not write this text back to the file";
  server.registerResource(
    "manifest",
    template,
    { description: `A manifest${masking}.`, mimeType: YAML },
    ({ href }) => {
      const sources = readManifests(root);
      const source = sources.find(({ file }) => uriOf(file) === href);
      if (!source) throw new McpError(ErrorCode.InvalidParams, "There is no such manifest. List the resources.");
      // Under a mistyped key, a secret cannot be told from anything else.
      if (!includeSecrets && !validateSources(root, sources).fleet)
        throw new McpError(
          ErrorCode.InvalidRequest,
          "The manifests have errors, so their secrets cannot be masked. Call validate.",
        );
      return { contents: [{ uri: href, mimeType: YAML, text: includeSecrets ? source.text : maskManifest(source) }] };
    },
  );
}
