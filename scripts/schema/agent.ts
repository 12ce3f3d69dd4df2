import type { Schema } from "../../src/manifest/schema.ts";
import { record, text } from "./parts.ts";

export const AGENT: Schema = record("What fleet watch runs.", { node: text("The node whose radio the agent owns.") }, [
  "node",
]);
