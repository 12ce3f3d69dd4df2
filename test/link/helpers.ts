import { dialerFor } from "../../src/link/dial.ts";
import { connect } from "../../src/radio/connect.ts";
import { parseAddress } from "../../src/support/address.ts";
import { systemClock as clock } from "../../src/support/clock.ts";

export const dialTo = (url, options) => dialerFor(parseAddress(url), options);

/** Shakes hands, and gives the number of the radio that answered. */
export async function numberAt(dial) {
  const { session, live } = await connect(dial, { clock });
  await session.close();
  return live.build.nodeNumber;
}

/** The code and message that a dial fails with. */
export async function refusalOf(dial) {
  const error = await dial().then(
    (link) => link.close(),
    (thrown) => thrown,
  );
  return `${error?.code}: ${error?.message}`;
}

export async function until(isTrue) {
  while (!isTrue()) await Bun.sleep(5);
}
