import { randomUUID } from "node:crypto";
import { applyFleet } from "../apply/apply-fleet.ts";
import { createContext } from "../apply/context.ts";
import { planFleet } from "../apply/plan-fleet.ts";
import { stateInMemory } from "../apply/state.ts";
import { insistOnFleet, validateSources } from "../manifest/load.ts";
import type { Report, ReportKind } from "../plan/report.ts";
import { dialInMemory } from "../sim/memory-link.ts";
import { VirtualMesh } from "../sim/virtual-mesh.ts";
import { FIRST_NODE_NUMBER, VirtualRadio } from "../sim/virtual-radio.ts";
import { parseAddress } from "../support/address.ts";
import { VirtualClock } from "../support/virtual-clock.ts";
import { demoManifest } from "./manifest.ts";

/** Where the story goes. */
export interface Audience {
  heading(text: string): void;
  text(text: string): void;
  report(report: Report, kind: ReportKind): void;
}

const NAMES = ["base", "ridge", "hut"];
/** Radios announce themselves half a minute after they start. */
const SETTLE_MS = 120_000;

/** Takes three virtual radios from the factory to a verified mesh, then moves that to another preset. Time is virtual too. */
export async function tellStory(audience: Audience): Promise<void> {
  const clock = new VirtualClock(Date.now());
  const mesh = new VirtualMesh({ clock, seed: 1 });
  const radios = NAMES.map((_, index) => mesh.join(new VirtualRadio({ clock, nodeNumber: FIRST_NODE_NUMBER + index })));
  const [state, passphrase] = [stateInMemory(), randomUUID()];

  const run = async (preset: string, { apply = false, onCables = false }): Promise<void> => {
    const fleet = insistOnFleet(validateSources("demo.yaml", [{ file: "demo.yaml", text: demoManifest(preset) }]));
    const context = createContext(fleet, {
      clock,
      state,
      readSecret: async () => passphrase,
      dialer: (_, { name }) => dialInMemory(radios[NAMES.indexOf(name)] as VirtualRadio, "serial"),
    });
    const nodes = [...fleet.nodes.values()].map((node, index) =>
      onCables ? { ...node, address: parseAddress(`serial:///dev/ttyUSB${index}`) } : node,
    );
    const plan = await clock.run(planFleet(context, nodes));
    audience.report(plan.report, "plan");
    if (apply) audience.report(await clock.run(applyFleet(plan)), "apply");
    await clock.advance(SETTLE_MS);
  };

  audience.heading("1. A manifest declares three radios.");
  audience.text(demoManifest("LONG_FAST"));
  audience.heading("2. They come out of the box and onto cables: fleet apply");
  await run("LONG_FAST", { apply: true, onCables: true });
  audience.heading(
    "3. Two are carried up the valley, where hut hears only ridge. They are now read over the air: fleet plan",
  );
  mesh.chain(radios);
  await run("LONG_FAST", {});
  audience.heading("4. One line changes to modem_preset: MEDIUM_FAST, and nobody climbs: fleet apply");
  await run("MEDIUM_FAST", { apply: true });
  audience.heading("5. Nothing is left to do: fleet plan");
  await run("MEDIUM_FAST", {});
  mesh.close();
}
