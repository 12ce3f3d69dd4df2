// A user's folder, with manifests, files to import and a config folder of its own for the identity.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { encodeChannelUrl } from "../../../src/firmware/channel-url.ts";
import { settingsWith } from "../../../src/manifest/import/imported.ts";
import { openStore, readStored } from "../../../src/manifest/store.ts";
import { fleet, folderWith } from "../../helpers/cli.ts";

export const keyOf = (byte: number) => Buffer.alloc(32, byte);
export const base64Of = (byte: number) => keyOf(byte).toString("base64");

/** The URL of channels given as `{ name, psk, ...}`, and of LoRa settings under their manifest names. */
export function urlOf(channels, lora = {}) {
  const values = [
    ...channels.flatMap((channel, slot) =>
      Object.entries({ role: slot === 0 ? 1 : 2, ...channel }).map(([key, value]) => [
        `channels[${slot}].${key}`,
        value,
      ]),
    ),
    ...Object.entries({ use_preset: true, ...lora }).map(([key, value]) => [`config.lora.${key}`, value]),
  ];
  return encodeChannelUrl(settingsWith(new Map(values)));
}

/** In a command line, `@NAME` is that file of the project. Messages lose the folder's path. */
export function projectWith(files = {}, variables = {}) {
  const root = folderWith(files);
  const [manifests, env] = [join(root, "fleet"), { XDG_CONFIG_HOME: join(root, ".config"), ...variables }];
  const read = (name) => readFileSync(join(root, name), "utf8");
  const declared = (group) =>
    Object.assign(
      {},
      ...readdirSync(manifests)
        .filter((name) => name !== "secrets.yaml")
        .map((name) => parse(read(`fleet/${name}`))[group]),
    );
  return {
    root,
    manifests,
    env,
    read,
    declared,
    node: (name = "n") => declared("nodes")[name],
    secret: (name) => readStored(openStore(manifests, env), name),
    /** Every file with its content, to tell that nothing was written. */
    contents: () =>
      readdirSync(root, { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isFile())
        .map(({ parentPath, name }) => [name, readFileSync(join(parentPath, name), "latin1")])
        .sort(),
    async run(line, options = {}) {
      const words = (Array.isArray(line) ? line : line.split(" ")).map((word) => word.replace(/^@/, `${root}/`));
      const result = await fleet([...words, "-f", manifests], { env, ...options });
      return { ...result, out: result.out.replaceAll(`${root}/`, ""), err: result.err.replaceAll(`${root}/`, "") };
    },
  };
}

/** Imports one file as the node `n`, which must work and validate. */
export async function imported(content, { file = "in.yaml", flags = "", files = {} } = {}) {
  const project = projectWith({ [file]: content, ...files });
  const { code, err, out } = await project.run(`import @${file} --name n ${flags}`.trim());
  expect(code, err).toBe(0);
  expect((await project.run("validate")).code).toBe(0);
  return { ...project, err, out, warnings: err.split("\n").filter((line) => line.startsWith("warning: ")) };
}
