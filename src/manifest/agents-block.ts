import { dirname, resolve } from "node:path";
import { parseNodeId } from "../firmware/node-id.ts";
import { formatDuration, parseDuration } from "../support/duration.ts";
import { didYouMean, quote } from "../support/text.ts";
import { secretRefOf, warnOfLiteral } from "./declare.ts";
import type { Fleet, SecretRef } from "./fleet.ts";
import type { Origin, Problems } from "./problems.ts";
import { isTreeMap, itemsOf, originOf, type TreeMap, wasWritten } from "./tree.ts";

/** The longest time that a timer can wait is 24.8 days. */
export const LONGEST_INTERVAL = 24 * 86_400;

/** A map below `agent`, after the schema. What is absent, or was refused, reads as nothing. */
export class Block {
  constructor(
    private readonly tree: TreeMap,
    readonly label: string,
    readonly problems: Problems,
  ) {}

  has(key: string): boolean {
    return wasWritten(this.tree, key);
  }

  keys(): string[] {
    return Object.keys(this.tree);
  }

  origin(key: string): Origin {
    return originOf(this.tree, key);
  }

  /** Reports `KEY complaint`. */
  refuse(key: string, complaint: string, origin = this.origin(key)): undefined {
    this.problems.error(origin, `${this.label}.${key} ${complaint}`);
  }

  block(key: string): Block {
    const child = this.tree[key];
    return new Block(isTreeMap(child) ? child : {}, `${this.label}.${key}`, this.problems);
  }

  blocks(key: string): Block[] {
    const maps = itemsOf(this.tree[key]).flatMap(({ item }) => (isTreeMap(item) ? [item] : []));
    return maps.map((map) => new Block(map, `${this.label}.${key}`, this.problems));
  }

  text(key: string): string | undefined {
    const value = this.tree[key];
    return typeof value === "string" ? value : undefined;
  }

  /** A file or folder, which is written relative to its manifest. */
  path(key: string): string | undefined {
    const text = this.text(key);
    return text === undefined ? undefined : resolve(dirname(this.origin(key).file), text);
  }

  timezone(key: string): string | undefined {
    const timeZone = this.text(key);
    try {
      if (timeZone !== undefined) new Intl.DateTimeFormat("en", { timeZone });
      return timeZone;
    } catch {
      return this.refuse(key, `must be a time zone such as Europe/Zurich or UTC, not ${quote(timeZone ?? "")}.`);
    }
  }

  number(key: string, usual: number): number {
    const value = this.tree[key];
    return typeof value === "number" ? value : usual;
  }

  /** A map counts as on. */
  flag(key: string, usual: boolean): boolean {
    return this.tree[key] === undefined ? usual : this.tree[key] !== false;
  }

  /** Milliseconds. The default and the limits are seconds. */
  duration(key: string, usual: number, least = 1, most = LONGEST_INTERVAL): number {
    if (this.tree[key] === undefined) return usual * 1000;
    const seconds = parseDuration(String(this.tree[key]));
    if (seconds !== undefined && seconds >= least && seconds <= most) return seconds * 1000;
    this.refuse(key, `must be whole seconds from ${formatDuration(least)} to ${formatDuration(most)}.`);
    return usual * 1000;
  }

  /** What `read` makes of each entry of a list. */
  list<T>(key: string, read: (text: string, refuse: (complaint: string) => undefined) => T | undefined): T[] {
    return itemsOf(this.tree[key]).flatMap(({ item, origin }) => {
      const value = read(String(item), (complaint) => this.refuse(key, complaint, origin));
      return value === undefined ? [] : [value];
    });
  }

  /** A list of nodes, by name or id. */
  nodeNumbers(key: string, nodes: Fleet["nodes"]): number[] {
    return this.list(key, (text, refuse) => {
      const number = nodes.get(text)?.nodeNumber ?? parseNodeId(text);
      if (number !== undefined) return number;
      if (nodes.has(text)) return refuse(`names ${quote(text)}, which has no id yet.`);
      return refuse(`takes node names and ids such as !a1b2c3d4, not ${quote(text)}.${didYouMean(text, nodes.keys())}`);
    });
  }

  secret(key: string, isHarmless?: (literal: string) => boolean): SecretRef | undefined {
    const value = this.tree[key];
    const secret = value === undefined ? undefined : secretRefOf(value, this.origin(key));
    if (secret?.source !== "literal") return secret;
    if (secret.name === "") return this.refuse(key, "cannot be empty.");
    if (!isHarmless?.(secret.name)) warnOfLiteral(`${this.label}.${key}`, secret.origin, this.problems);
    return secret;
  }

  /** A URL with one of these schemes. No message repeats it, as it may hold a key. */
  url(key: string, schemes: readonly string[]): string | undefined {
    const text = this.text(key);
    if (text === undefined) return undefined;
    const url = URL.parse(text);
    if (!url?.hostname || !schemes.includes(url.protocol.slice(0, -1).toLowerCase()))
      return this.refuse(key, `must be a URL that starts with ${schemes.map((name) => `${name}://`).join(" or ")}.`);
    return url.username || url.password ? this.refuse(key, "takes no user name or password in the URL.") : text;
  }
}
