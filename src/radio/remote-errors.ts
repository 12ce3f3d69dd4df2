import { RoutingError } from "../firmware/protobufs.ts";
import { FleetError } from "../support/errors.ts";

/** The two ends of a remote request, by their names in the manifest. */
export interface Ends {
  node: string;
  gateway: string;
}

/** The error for an answer that no retry will change. Nothing for one that may pass. */
export function lastingError(error: RoutingError, { node, gateway }: Ends): FleetError | undefined {
  const onCable = `fleet apply ${node} --connect URL --learn`;
  switch (error) {
    case RoutingError.ADMIN_PUBLIC_KEY_UNAUTHORIZED:
    case RoutingError.NOT_AUTHORIZED:
      return new FleetError(
        "refused",
        `Not authorised: ${node} does not have ${gateway} among its admins. Declare admins: [${gateway}], and run ${onCable}.`,
      );
    case RoutingError.PKI_SEND_FAIL_PUBLIC_KEY:
      return new FleetError(
        "refused",
        `Unknown key: ${gateway} does not have the public key of ${node}. Declare its public_key, or run ${onCable}.`,
      );
    case RoutingError.NO_CHANNEL:
    case RoutingError.PKI_FAILED:
      return new FleetError(
        "refused",
        `Wrong key: ${node} cannot decrypt what ${gateway} sends. Correct its public_key. If ${gateway} has a new key, restore its old one with fleet keys restore.`,
      );
    case RoutingError.TOO_LARGE:
      return new FleetError(
        "refused",
        "The value is too large for a packet over the air. Shorten it, or write it by cable.",
      );
    case RoutingError.BAD_REQUEST:
    case RoutingError.NO_RESPONSE:
      return new FleetError("unsupported", `${node} refused the request: ${RoutingError[error]}.`);
    default:
      return undefined;
  }
}

/** The error for a request whose every try ended in silence, or in `last`. */
export function exhaustedError(last: RoutingError | undefined, tries: number, { node, gateway }: Ends): FleetError {
  if (last === RoutingError.PKI_UNKNOWN_PUBKEY) {
    return new FleetError(
      "refused",
      `Unknown key: ${node} does not have the public key of ${gateway}. Restart ${gateway} so that it announces itself, and try again.`,
    );
  }
  if (last === RoutingError.DUTY_CYCLE_LIMIT) {
    return new FleetError(
      "timeout",
      `${gateway} has used up the airtime that its region allows in an hour. Try again later.`,
    );
  }
  return new FleetError(
    "timeout",
    `Silent: ${node} did not answer ${gateway} in ${tries} tries. It is off, out of range, or on another frequency or preset.`,
  );
}

export function expiredError({ node }: Ends): FleetError {
  return new FleetError(
    "timeout",
    `Expired: the session passkey of ${node} changed each time before it could be used. The node keeps restarting, or another admin is at work on it. Try again later.`,
  );
}
