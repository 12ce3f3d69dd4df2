// What every link must do, and a whole apply on each.
import { expect, onTestFinished, test } from "bun:test";
import { dialerFor } from "../../src/link/dial.ts";
import { connect, untilReachable } from "../../src/radio/connect.ts";
import { restart } from "../../src/radio/restart.ts";
import { serveTcp } from "../../src/sim/tcp-server.ts";
import { parseAddress } from "../../src/support/address.ts";
import { systemClock as clock } from "../../src/support/clock.ts";
import { valueOn } from "../helpers/bench.ts";
import { fleet, manifestWith } from "../helpers/cli.ts";
import { describeWith } from "../helpers/programs.ts";
import { radioOnBle } from "./bluez.ts";
import { CHIPS, newRadio, radioOnSerial } from "./usb-bus.ts";
import { radioOnHttp } from "./web.ts";

const TIMEOUT = 60_000;

async function radioOnTcp() {
  const radio = newRadio();
  const server = await serveTcp(radio);
  onTestFinished(server.close);
  return { radio, ...server };
}

const LINKS = {
  tcp: { serve: radioOnTcp },
  "serial, USB-UART": { serve: radioOnSerial },
  "serial, native USB": { serve: () => radioOnSerial({ chip: CHIPS.nrf52 }) },
  ble: { serve: radioOnBle, needs: ["dbus-daemon"] },
  http: { serve: radioOnHttp },
  https: { serve: () => radioOnHttp({ tls: true }), needs: ["openssl"] },
};

async function drain(link) {
  for await (const _ of link.received);
}

for (const [name, { serve, needs = [] }] of Object.entries(LINKS)) {
  const setUp = async () => {
    const served = await serve();
    const options = { allowSelfSigned: true };
    return { ...served, options, dial: dialerFor(parseAddress(served.url), options) };
  };
  const check = (title, body) => test(title, async () => body(await setUp()), TIMEOUT);

  describeWith(needs, name, () => {
    check("carries a handshake, and long messages both ways", async ({ dial, radio }) => {
      const { session, admin, live } = await connect(dial, { clock });
      expect(live.build.nodeNumber).toBe(radio.nodeNumber);
      // With a frame's header, line ends and flow control in it.
      const text = "\u0014Ô\r\n\u0011\u0013\u0003\u0004é|".repeat(16);
      await admin.request({ case: "setCannedMessageModuleMessages", value: text });
      const answer = await admin.request({ case: "getCannedMessageModuleMessagesRequest", value: true });
      expect(answer.value).toBe(text);
      await session.close();
    });

    check("delivers what the radio says unasked, in order and once", async ({ dial, radio }) => {
      const { session } = await connect(dial, { clock });
      const said = Array.from({ length: 20 }, (_, index) => `note ${index}`);
      const heard = [];
      const pick = (frame) =>
        (frame.case === "clientNotification" && heard.push(frame.value.message) === 20) || undefined;
      const done = session.exchange(undefined, pick, TIMEOUT);
      for (const message of said) radio.port.send({ case: "clientNotification", value: { message } });
      await done;
      expect(heard).toEqual(said);
      await session.close();
    });

    check("closes twice, then refuses to send, and opens again", async ({ dial }) => {
      const link = await dial();
      await Promise.all([link.close(), link.close(), drain(link)]);
      await expect(link.send(Uint8Array.of(0x3a, 0))).rejects.toMatchObject({ code: "link-lost" });
      await (await connect(dial, { clock })).session.close();
    });

    check("finds the radio again after a restart", async ({ dial, radio }) => {
      await restart((await connect(dial, { clock })).admin);
      const { session, live } = await untilReachable({ clock }, TIMEOUT, () => connect(dial, { clock }));
      expect([live.build.nodeNumber, radio.stats.reboots]).toEqual([radio.nodeNumber, 1]);
      await session.close();
    });

    check("ends when the radio goes, which is then unreachable", async ({ dial, close, options }) => {
      const link = await dial();
      options.searchMs = 100;
      await close();
      await drain(link);
      await expect(link.send(Uint8Array.of(0x3a, 0))).rejects.toMatchObject({ code: "link-lost" });
      await link.close();
      await expect(dial()).rejects.toMatchObject({ code: "unreachable" });
    });

    check("applies with the one reboot that it planned, and is then in sync", async ({ url, radio }) => {
      const folder = manifestWith(`
channels: { Team: { passphrase: { env: PHRASE } } }
nodes:
  one:
    connect: ${url}
    allow_self_signed: ${url.startsWith("https")}
    channels: [Team]
    owner: { long_name: Base }
    config: { lora: { region: US, hop_limit: 5 } }
`);
      const run = async (...words) => {
        const result = await fleet([...words, "-f", folder, "--format", "json"], {
          env: { PHRASE: "some long words" },
        });
        return result.json().nodes[0];
      };
      expect(await run("plan")).toMatchObject({ status: "changes", reboots: 1 });
      expect(await run("apply", "--yes")).toMatchObject({ status: "applied", reboots: 1 });
      expect([radio.stats.reboots, valueOn(radio, "config.lora.hop_limit", "flash")]).toEqual([1, 5]);
      expect(await run("plan", "--connect", url.replace(/^serial:.*/, "serial://auto"))).toMatchObject({
        status: "in-sync",
      });
    });
  });
}
