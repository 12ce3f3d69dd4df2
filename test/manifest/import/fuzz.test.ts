// Whatever a file holds, import gives a valid manifest or a FleetError.
import { expect, test } from "bun:test";
import { join } from "node:path";
import { create, toBinary } from "@bufbuild/protobuf";
import * as fc from "fast-check";
import { stringify } from "yaml";
import { decodeChannelUrl, encodeChannelUrl } from "../../../src/firmware/channel-url.ts";
import { DeviceProfileSchema } from "../../../src/firmware/client-protobufs.ts";
import { FIELDS, fieldsOf } from "../../../src/firmware/fields.ts";
import { nestPaths } from "../../../src/manifest/edit/patch.ts";
import { draftImport } from "../../../src/manifest/import/draft-import.ts";
import { settingsWith } from "../../../src/manifest/import/imported.ts";
import { readSource } from "../../../src/manifest/import/read-source.ts";
import { SecretKeeper } from "../../../src/manifest/import/secret-keeper.ts";
import { loadFleet, validateSources } from "../../../src/manifest/load.ts";
import { resolveSecrets } from "../../../src/manifest/resolve.ts";
import { openStore } from "../../../src/manifest/store.ts";
import { FleetError } from "../../../src/support/errors.ts";
import { folderWith } from "../../helpers/cli.ts";
import { fuzz } from "../../helpers/fuzz.ts";
import { anyValues } from "./any-values.ts";
import { OFFICIAL, PROFILE, ROSTER, TEAM_URL, ZEROCOMM } from "./fixtures.ts";
import { base64Of } from "./project.ts";

const one = fc.constantFrom;
const word = fc.oneof(
  one("", "0", "1", "-1", "8", "900", "0.5", "1e99", "NaN", "4294967296", "true", "no", "null", "~", "a|b", "x\ny"),
  one(
    "US",
    "ROUTER",
    "REPEATER",
    "PRIMARY",
    "DISABLED",
    "default",
    "none",
    "simple99",
    "0x01",
    "base64:",
    "base64:AA==",
  ),
  one("__proto__", "constructor", "!0badcafe", "base", "gateway", "tcp://h", "serial://", "\u202e", "\0", "\ud800"),
  one(base64Of(0), base64Of(72), TEAM_URL),
  fc.string({ unit: "grapheme" }),
);
const key = one("gpio_pin", "name", "type", "index", "settings", "secret", "__proto__");
const leaf = fc.oneof(
  { weight: 8, arbitrary: word },
  fc.array(word),
  fc.array(fc.dictionary(key, word)),
  fc.jsonValue(),
);
const channelKey = one("index", "psk_b64", "psk_display", ...fieldsOf("channels[0]").map(({ desc }) => desc.name));
const PATHS = FIELDS.map(({ path }) => path).filter((path) => !path.startsWith("channels"));
const anyTree = fc
  .tuple(
    fc.uniqueArray(fc.tuple(one(...PATHS), leaf), { maxLength: 40, size: "max", selector: ([path]) => path }),
    fc.dictionary(
      one("owner_short", "channel_url", "node_id", "firmware_version", "private_key", "admin_keys", "_meta"),
      leaf,
    ),
    fc.option(fc.array(fc.dictionary(channelKey, leaf), { maxLength: 3 })),
  )
  .map(([values, top, channels]) => ({ ...nestPaths(values), ...top, channels }));

/** A good file with a few bytes changed, lost or put in. */
const damaged = (content) =>
  fc
    .array(fc.tuple(fc.nat(content.length), fc.nat(3), fc.uint8Array({ maxLength: 2 })), { minLength: 1, maxLength: 3 })
    .map((cuts) =>
      Buffer.from(cuts.reduce((all, [at, n, put]) => all.toSpliced(at, n, ...put), [...Buffer.from(content)])),
    );

const URL_BYTES = Buffer.from(TEAM_URL.split("#")[1], "base64url");
const anyUrl = fc.oneof(
  fc.oneof(damaged(URL_BYTES), fc.uint8Array()).map((bytes) => `https://meshtastic.org/e/#${bytes.toBase64()}`),
  damaged(TEAM_URL).map(String),
  anyValues(/^(channels\[[0-2]|config\.lora)/, 24).map((values) =>
    encodeChannelUrl(settingsWith(new Map([...values, ["channels[0].role", 1], ["channels[1].role", 2]]))),
  ),
);
const anyProfile = anyValues(/./, 60).map((values) => {
  const { config, modules, location, owner, ringtone, cannedMessages } = settingsWith(new Map(values));
  const { longName, shortName } = owner;
  const profile = {
    config,
    moduleConfig: modules,
    fixedPosition: location,
    longName,
    shortName,
    ringtone,
    cannedMessages,
  };
  return toBinary(DeviceProfileSchema, create(DeviceProfileSchema, profile));
});
const anyRoster = fc
  .subarray(["id", "address", "via", "public key", "profile", "tags", "owner", "short", "lat", "lon", "alt"], {
    maxLength: 3,
  })
  .chain((columns) =>
    fc
      .array(fc.tuple(word, ...columns.map(() => word)), { maxLength: 2 })
      .map((rows) => [["name", ...columns], ...rows]),
  )
  .map((rows) => rows.map((row) => row.map((cell) => `"${cell.replaceAll('"', '""')}"`).join()).join("\n"));

const FLEET = "channels: { Team: { psk: default } }\nprofiles: { base: { channels: [Team] } }\n";

test.each([
  ["url.txt", anyUrl],
  [
    "export.yaml",
    fc.oneof(
      damaged(OFFICIAL),
      anyTree.map((tree) => stringify(tree)),
    ),
  ],
  [
    "zerocomm.json",
    fc.oneof(
      damaged(JSON.stringify(ZEROCOMM)),
      anyTree.map((tree) => JSON.stringify(tree)),
    ),
  ],
  ["profile.cfg", fc.oneof(damaged(PROFILE), anyProfile, fc.uint8Array())],
  ["roster.csv", fc.oneof(damaged(ROSTER), anyRoster)],
])(
  "any %s imports as a valid manifest, or is refused in words",
  async (file, anyContent) => {
    const manifest = join(folderWith({ "fleet.yaml": FLEET }), "fleet.yaml");
    const fleet = loadFleet(manifest);
    let accepted = 0;
    await fc.assert(
      fc.asyncProperty(anyContent, one([], ["base"]), async (content, profiles) => {
        const keeper = new SecretKeeper(async () => "", openStore(manifest, {}));
        let sources = [];
        try {
          const source = readSource(Buffer.from(content), file);
          const name = "rows" in source ? undefined : "n";
          ({ sources } = (await draftImport({ source, name, profiles }, fleet, keeper)).draft);
        } catch (error) {
          // A `manifest` error would blame a line of a manifest that import itself made.
          if (error instanceof FleetError && error.code !== "manifest") return;
          throw error;
        }
        const result = validateSources(manifest, sources);
        expect(result.problems.filter(({ severity }) => severity === "error")).toEqual([]);
        const readSecret = async ({ name }) => keeper.added.get(name) ?? base64Of(1);
        await resolveSecrets([...result.fleet.nodes.values()], readSecret);
        accepted++;
      }),
      fuzz(40),
    );
    expect(accepted).toBeGreaterThan(0);
  },
  600_000,
);

test("a channel URL gives 1 to 8 channels, or an error that does not repeat it", async () => {
  await fc.assert(
    fc.property(fc.oneof(anyUrl, fc.webUrl({ withFragments: true }), word), (url) => {
      try {
        expect(decodeChannelUrl(url).channels.length).toBeWithin(1, 9);
      } catch (error) {
        if (!(error instanceof FleetError)) throw error;
        expect(error.message).not.toMatch(/[\w-]{16}/);
      }
    }),
    fuzz(1000),
  );
}, 600_000);
