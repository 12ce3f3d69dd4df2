import { BROADCAST } from "../firmware/node-id.ts";
import { PortNum } from "../firmware/protobufs.ts";
import { hearNodeInfo } from "./node-info.ts";
import { type Data, type Heard, hopsTaken, type Sighting } from "./packets.ts";
import { hearPosition } from "./position.ts";
import { hearAdmin } from "./remote-admin.ts";
import type { Router } from "./router.ts";
import { hearTelemetry } from "./telemetry.ts";

/** What a module made of a packet. A request that gets neither a reply nor silence is answered NO_RESPONSE. */
export interface Handling {
  /** Sent only if the packet wants a response. */
  reply?: Data | undefined;
  insistsOnPki?: boolean;
  isSilent?: boolean;
  /** The packet is not acknowledged, relayed or shown to the client. */
  isDiscarded?: boolean;
}

/** Gives a decrypted packet to the module of its port. */
export function runModules(router: Router, heard: Heard, sighting: Sighting): Handling | undefined {
  const { to, data } = heard.packet.content;
  if (data.portnum === PortNum.NODEINFO_APP) return hearNodeInfo(router, heard);
  if (data.portnum === PortNum.POSITION_APP) return hearPosition(router, heard);
  if (to !== router.radio.nodeNumber && to !== BROADCAST) return undefined;
  if (data.portnum === PortNum.ADMIN_APP) return hearAdmin(router, heard, sighting);
  if (data.portnum === PortNum.TELEMETRY_APP) return hearTelemetry(router, heard);
  if (data.portnum !== PortNum.TRACEROUTE_APP) return undefined;
  const isRelayedBroadcast = to === BROADCAST && hopsTaken(heard.packet) > 0;
  return isRelayedBroadcast ? { isSilent: true } : { reply: { portnum: data.portnum, payload: data.payload } };
}
