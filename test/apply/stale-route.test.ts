// A gateway keeps naming a relay for as long as it hears it repeat, even when that relay no longer leads to the node.
import { expect, test } from "bun:test";
import { create } from "@bufbuild/protobuf";
import { PositionSchema } from "../../src/firmware/protobufs.ts";
import { relayByte } from "../../src/sim/packets.ts";
import { cutOver } from "../helpers/cutover-run.ts";
import { meshBench, NEW, nodeIn, statusesOf } from "../helpers/mesh-bench.ts";

/** Only a0 hears b0, so a1 is a dead end. */
function forked(options) {
  const bench = meshBench({ rings: [2, 1], ...options });
  const { gw, a1, b0 } = bench.radios;
  const entry = () => gw.device.ram.peers.find(({ num }) => num === b0.nodeNumber);
  const mislead = () => Object.assign(entry(), { nextHop: relayByte(a1.nodeNumber) });
  return { ...bench, entry, mislead };
}

test("a node that falls silent behind a dead end is found again, and its entry keeps its marks", async () => {
  const { radios, apply, manifest, entry, mislead } = forked();
  const marks = { isFavorite: true, isMuted: true, isKeyManuallyVerified: true };
  const { user } = Object.assign(entry(), marks);
  radios.b0.faults = (request) => void (request.case === "setOwner" && mislead());
  const sent = [];
  radios.gw.faults = (request) => void sent.push(request.case);
  const report = await apply(manifest({ profile: { owner: { is_unmessagable: true } } }), { nodes: ["b0"] });
  expect(statusesOf(report)).toEqual({ b0: "applied" });
  expect(sent.filter((name) => name === "removeByNodenum")).toHaveLength(1);
  expect(entry()).toMatchObject({ ...marks, user });
});

test("a plan leaves alone the entry of a node that never answers, which may hold its last position", async () => {
  const { radios, plan, manifest, entry } = forked();
  entry().position = create(PositionSchema, { latitudeI: 1, longitudeI: 2 });
  radios.b0.powerOff();
  expect(nodeIn(await plan(manifest(), { nodes: ["b0"] }), "b0").status).toBe("unreachable");
  expect(entry().position).toMatchObject({ latitudeI: 1, longitudeI: 2 });
});

test("the next apply fetches a straggler that the gateway seeks behind a dead end", async () => {
  const { radios, apply, manifest, mislead, notOn, clock } = forked();
  radios.b0.faults = (request) => (request.case === "commitEditSettings" ? "power-cut" : undefined);
  await apply(manifest(NEW));
  expect(notOn(NEW)).toEqual(["b0"]);
  radios.b0.faults = undefined;
  await clock.advance(60_000);
  mislead();
  await apply(manifest(NEW));
  expect(notOn(NEW)).toEqual([]);
});

test("a cutover strands no node whose route ran through one that has moved", async () => {
  expect(await cutOver(24, 0)).toMatchObject({ stranded: [], unverified: [], calledOff: false });
}, 60_000);
