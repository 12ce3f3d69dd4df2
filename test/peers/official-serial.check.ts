// The official Python client judges the virtual serial port, and the lock on it: scripts/check-peers.sh runs this.
import { expect, test } from "bun:test";
import { parse } from "yaml";
import { fleet, manifestWith } from "../helpers/cli.ts";
import { dialTo } from "../link/helpers.ts";
import { radioOnSerial } from "../link/usb-bus.ts";

async function official(path, ...args) {
  const child = Bun.spawn([process.env.MESHTASTIC_CLI ?? "meshtastic", "--port", path, ...args], { stderr: "pipe" });
  const [out, err, code] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
  return { out, err, code };
}

test("the official client and fleet take turns on a serial port, and each sees the other's writes", async () => {
  const { url, path } = radioOnSerial();
  const folder = manifestWith(`nodes: { one: { connect: ${url}, config: { lora: { region: US, hop_limit: 5 } } } }`);
  expect((await fleet(["apply", "-y", "-f", folder])).code).toBe(0);
  const { out } = await official(path(), "--export-config");
  expect(parse(out)).toMatchObject({ config: { lora: { region: "US", hopLimit: 5 } } });

  expect((await official(path(), "--set", "lora.hop_limit", "4")).code).toBe(0);
  const { nodes } = (await fleet(["plan", "--format", "json", "-f", folder])).json();
  expect(nodes[0].changes).toEqual([{ path: "config.lora.hop_limit", from: 4, to: 5 }]);

  const link = await dialTo(url)();
  const shutOut = await official(path(), "--info");
  await link.close();
  expect(shutOut.out + shutOut.err).toContain("Could not exclusively lock port");
}, 120_000);
