// The firmware's test bench names its boards by role, which is a kind of chip.
import { FleetError } from "../../support/errors.ts";
import { quote } from "../../support/text.ts";
import type { Host } from "../programs/run.ts";
import { listHubs, type Socket } from "../vendor/uhubctl.ts";

const VENDORS = new Map([
  ["NRF52", ["239a"]],
  ["ESP32S3", ["303a", "10c4"]],
]);

/** The socket that the environment gives a role, or else that of the only such board on a hub that can switch. */
export async function socketOfRole(host: Host, role: string): Promise<Socket> {
  const key = role.toUpperCase().replace(/_ALT.*/, "");
  const settings = [`MESHTASTIC_UHUBCTL_LOCATION_${key}`, `MESHTASTIC_UHUBCTL_PORT_${key}`];
  const [location, port] = settings.map((name) => host.env[name]);
  if (location && port) {
    if (/^[1-9]\d*$/.test(port)) return { location, port: Number(port) };
    throw new FleetError("usage", `${settings[1]} is ${quote(port)}, which is not the number of a port.`);
  }
  const vendors = VENDORS.get(key);
  if (!vendors) throw new FleetError("usage", `There is no role ${quote(role)}. Give nrf52 or esp32s3, or a node.`);
  const [only, ...others] = (await listHubs(host)).flatMap(({ location, ports }) =>
    ports.flatMap(({ port, device }) => (vendors.includes(device?.slice(0, 4) ?? "") ? [{ location, port }] : [])),
  );
  if (only && others.length === 0) return only;
  const cause = only ? "Several such boards are on hubs" : "No such board is seen on a hub, as none is without power";
  throw new FleetError("usage", `${cause}. Give location and port, or set ${settings.join(" and ")}.`);
}
