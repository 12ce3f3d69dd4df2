import { expect, test } from "bun:test";
import { create } from "@bufbuild/protobuf";
import { AdminMessageSchema, RoutingError } from "../../src/firmware/protobufs.ts";
import { RemoteAdmin } from "../../src/radio/remote-admin.ts";
import { VirtualClock } from "../../src/support/virtual-clock.ts";

test("answers that are late because of the tries before them do not use up a passkey's tries", async () => {
  const clock = new VirtualClock();
  const message = create(AdminMessageSchema, { sessionPasskey: Uint8Array.of(1, 2, 3) });
  let echoesUntil = 8000;
  const line = {
    name: "gw",
    clock,
    async makeRoom() {},
    async transmit({ ids }) {
      ids.add(ids.size);
      const isLate = ids.size > 1;
      if (!isLate && clock.now() < echoesUntil) return undefined;
      if (isLate) echoesUntil = clock.now() + 8000;
      return { message, error: RoutingError.NONE, isLate };
    },
  };
  const passkey = new RemoteAdmin(line, 2, "ridge").freshPasskey();
  await clock.advance(60_000);
  expect((await passkey).bytes).toEqual(message.sessionPasskey);
});
