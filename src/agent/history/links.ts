import type { Database } from "bun:sqlite";
import { tryDecode } from "../../firmware/decode.ts";
import { BROADCAST, formatNodeId } from "../../firmware/node-id.ts";
import { NeighborInfoSchema, PortNum, RouteDiscoverySchema } from "../../firmware/protobufs.ts";
import { type Heard, rounded } from "./decode.ts";
import type { HeardLink } from "./records.ts";

type Row = Omit<HeardLink, "fromId" | "toId"> & { sender: number; receiver: number };

const MAX_LINKS = 10_000;
/** A traceroute gives SNR in quarters of a dB, and this for a hop that did not say. */
const UNKNOWN_SNR = -128;
const AMBIGUOUS = -1;

/** Who hears whom: from the gateway's own ears, the relay that a packet names, neighbour lists and traceroutes. */
export class Links {
  readonly #unsaved = new Map<string, Row>();
  /** A packet names its last relay by one byte, which is enough while only one neighbour ends in it. */
  readonly #neighbours = new Map<number, number>();

  constructor(private readonly database: Database) {}

  hear({ packet, data, time: ts, snr, hops }: Heard, self: number): void {
    const { from, to, relayNode } = packet;
    const note = (sender: number, receiver: number, snr: number | null, source: Row["source"]): void => {
      const isKnown = [sender, receiver].every((node) => node > 0 && node !== BROADCAST);
      if (isKnown && sender !== receiver)
        this.#unsaved.set(`${sender} ${receiver}`, { sender, receiver, snr, ts, source });
    };
    if (hops === 0 && from !== self) {
      note(from, self, snr, "direct");
      const byte = from & 0xff || 0xff;
      this.#neighbours.set(byte, (this.#neighbours.get(byte) ?? from) === from ? from : AMBIGUOUS);
    } else if (hops === 1) note(from, this.#neighbours.get(relayNode) ?? AMBIGUOUS, null, "relay");

    if (data?.portnum === PortNum.NEIGHBORINFO_APP) {
      const neighbours = tryDecode(NeighborInfoSchema, data.payload)?.neighbors ?? [];
      for (const neighbour of neighbours) note(neighbour.nodeId, from, rounded(neighbour.snr), "neighbors");
    } else if (data?.portnum === PortNum.TRACEROUTE_APP && data.requestId) {
      const trace = tryDecode(RouteDiscoverySchema, data.payload);
      const walk = (path: number[], quarters: number[]): void => {
        for (const [hop, quarter] of quarters.entries()) {
          note(path[hop] ?? 0, path[hop + 1] ?? 0, quarter === UNKNOWN_SNR ? null : quarter / 4, "traceroute");
        }
      };
      if (trace) walk([to, ...trace.route, from], trace.snrTowards);
      if (trace) walk([from, ...trace.routeBack, to], trace.snrBack);
    }
  }

  /** The links heard since a time, newest first. */
  list(since: number): HeardLink[] {
    const query = this.database.query<Row, number[]>("SELECT * FROM links WHERE ts >= ? ORDER BY ts DESC LIMIT ?");
    return query.all(since, MAX_LINKS).map(({ sender, receiver, ...link }) => ({
      fromId: formatNodeId(sender),
      toId: formatNodeId(receiver),
      ...link,
    }));
  }

  save(): void {
    const write = this.database.query(`INSERT INTO links VALUES ($sender, $receiver, $snr, $ts, $source)
      ON CONFLICT DO UPDATE SET ts = $ts, snr = coalesce($snr, snr), source = iif($snr IS NULL, source, $source)`);
    const rows = [...this.#unsaved.values()];
    this.#unsaved.clear();
    for (const row of rows) write.run({ ...row });
  }
}
