import { expect, test } from "bun:test";
import { ROSTER } from "./fixtures.ts";
import { projectWith } from "./project.ts";

const open = (content, file = "team.csv") =>
  projectWith({ "fleet/fleet.yaml": "profiles: { base: {} }\n", [file]: content });
const quoted = ROSTER.replace(/[^,\n]+/g, '"$&"');

test.each([
  ["commas", ROSTER],
  ["semicolons and decimal commas", ROSTER.replaceAll(",", ";").replace(/\.(2?5)\b/g, ",$1")],
  ["tabs in UTF-16", Buffer.from(`\ufeff${ROSTER.replaceAll(",", "\t").replaceAll("\n", "\r\n")}`, "utf16le")],
  ["a BOM and quotes", `\ufeff${quoted}`],
  ["a sep= line", `sep=|\n${ROSTER.replaceAll(",", "|")}`],
  [
    "a title, empty rows and spaces",
    `Radios: spring,,\n,,\n${ROSTER.replaceAll(",", " , ").replaceAll("\n", "\n,,\n")}`,
  ],
  ["text kept by a formula", ROSTER.replace("0009", '="0009"')],
  ["no telling name", ROSTER, "team.txt"],
])("a roster with %s", async (...[, content, file = "team.csv"]) => {
  const { run, declared } = open(content, file);
  expect(await run(`import @${file}`)).toMatchObject({ code: 0, err: "" });
  expect(declared("nodes")).toEqual({
    gateway: {
      id: "!a1b2c3d4",
      connect: "tcp://192.0.2.20",
      profiles: ["base"],
      owner: { long_name: "Hütte Süd", short_name: "0009" },
      location: { lat: 46.5, lon: -7.25 },
    },
    ridge: {
      id: "!0badcafe",
      connect: "serial:///dev/ttyUSB0",
      profiles: ["base"],
      owner: { long_name: "Ridge", short_name: "RDG" },
    },
    spare: {},
  });
});

test("every bad row is named by its line, and none is imported", async () => {
  const rows = ["good,!00000001", "good", "b,!00000001", "c,12345678", "d,1.23E+07", "e,,TOO LONG", "f,,,bsae", ",,X"];
  const { run, contents } = open(`name,id,short name,profile\n${rows.join("\n")}`);
  const before = contents();
  const { code, err } = await run("import @team.csv");
  expect(code).toBe(1);
  expect(err.trim().split("\n")).toEqual(
    [
      /7 bad rows, so nothing was imported/,
      /^team.csv:3: good is in the roster twice/,
      /^team.csv:4: b has the same id as good/,
      /^team.csv:5: .*hexadecimal or decimal/,
      /^team.csv:6: id must be a node id/,
      /^team.csv:7: short_name .*4/,
      /^team.csv:8: There is no profile "bsae"/,
      /^team.csv:9: This row has no name/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
  expect(contents()).toEqual(before);
});

test.each([
  ["id,address\n1,2", /no header row with a name column/],
  ["name,id\n", /no rows/],
  ["name,node\na,b", /team.csv:1: Two columns both mean name/],
  ["name,owner\na,Base, north", /team.csv:2: This row has more cells/],
  ['name,owner\na,b\nc,"open', /team.csv:3: A quote/],
  [`name\n${"a\n".repeat(5001)}`, /more than 5000 rows/],
])("refusal %#", async (content, message) => {
  expect((await open(content).run("import @team.csv")).err).toMatch(message);
});

test("a roster that has grown adds its new rows, and changes old ones only with --update", async () => {
  const { run, node } = projectWith({
    "a.csv": "name,short name\na,A",
    "b.csv": "name,short name,shoe size\na,A,9\nb,B,9\nTotal,,18",
    "c.csv": "name,short name\na,Z",
  });
  await run("import @a.csv");
  expect(await run("import @b.csv")).toMatchObject({ code: 0, err: expect.stringContaining('"shoe size" is passed') });
  expect(node("Total")).toBeUndefined();
  expect((await run("import @c.csv")).err).toContain("Add --update");
  await run("import @c.csv --update --tag new");
  expect([node("a"), node("b")]).toEqual([
    { tags: ["new"], owner: { short_name: "Z" } },
    { owner: { short_name: "B" } },
  ]);
});
