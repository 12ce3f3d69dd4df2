import { borrowRadio } from "../agent/control/client.ts";
import { throughAgents } from "../agent/control/through-agent.ts";
import { type Context, createContext } from "../apply/context.ts";
import { listUsbPorts, resolvePath } from "../link/serial/usb-ports.ts";
import { defaultStateFolder } from "../manifest/files.ts";
import { type Fleet, type NodeSpec, routeOf } from "../manifest/fleet.ts";
import { loadFleet } from "../manifest/load.ts";
import { secretReader } from "../manifest/secrets.ts";
import { findNode, selectNodes } from "../manifest/select.ts";
import { chooseRadio, fleetOrEmpty } from "../operate/subject.ts";
import { FleetError } from "../support/errors.ts";
import type { Bench } from "../workbench/bench.ts";
import { chooseDevice } from "../workbench/choose-device.ts";
import { guardErase } from "../workbench/flash/guard-erase.ts";
import { heedHolds } from "../workbench/usb/heed-holds.ts";
import type { LogSessions } from "../workbench/usb/log-sessions.ts";
import { parsePort, portOf, withPort } from "../workbench/usb/ports.ts";
import type { Turns } from "./turns.ts";

export interface ServerOptions {
  /** The manifest file or folder, which need not exist. */
  file: string;
  stateFolder?: string;
  env: NodeJS.ProcessEnv;
  readOnly?: boolean;
  includeSecrets?: boolean;
  trace?: Context["trace"];
}

/** What lasts from call to call. */
export interface Shared {
  options: ServerOptions;
  bench: Bench;
  logs: LogSessions;
  turns: Turns;
}

interface Device {
  node?: string;
  port?: string;
}

/** One call's way to the fleet and the bench. The manifests are read anew for each, as the assistant edits them in between. */
export class Call {
  readonly options: ServerOptions;
  readonly logs: LogSessions;
  readonly bench: Bench;
  readonly stateFolder: string;

  constructor(
    private readonly shared: Shared,
    readonly tool: string,
    signal: AbortSignal,
    private readonly onProgress: (text: string) => void,
  ) {
    ({ options: this.options, logs: this.logs } = shared);
    this.stateFolder = this.options.stateFolder ?? defaultStateFolder(this.options.file);
    this.bench = { ...shared.bench, signal, onOutput: onProgress, borrow: (url) => borrowRadio(this.stateFolder, url) };
  }

  /** With `isHolder`, for a call that itself holds the port that it uses. */
  context(fleet: Fleet = fleetOrEmpty(this.options.file), { isHolder = false } = {}): Context {
    const { file, env, trace } = this.options;
    const context = createContext(fleet, {
      stateFolder: this.stateFolder,
      readSecret: secretReader(file, env),
      trace,
      onProgress: (node, text) => text && this.onProgress(`${node}: ${text}`),
    });
    return throughAgents(isHolder ? context : heedHolds(context, this.bench), this.stateFolder);
  }

  /** Runs `work` on some nodes of the manifests, when their links are free. */
  onNodes<T>(
    { nodes, tags }: { nodes: string[]; tags: string[] },
    work: (context: Context, nodes: NodeSpec[]) => Promise<T>,
  ): Promise<T> {
    const context = this.context(loadFleet(this.options.file));
    const chosen = selectNodes(context.fleet, nodes, tags);
    return this.#inTurn(
      chosen.map((node) => linkOf(context.fleet, node)),
      () => work(context, chosen),
    );
  }

  /** Runs `work` on one radio, when its link is free. */
  async onRadio<T>(device: Device, work: (context: Context, node: NodeSpec) => Promise<T>): Promise<T> {
    const context = this.context();
    const choice = await chooseDevice(context, device, this.options.env);
    const link = choice.connect ?? linkOf(context.fleet, findNode(context.fleet, choice.node ?? ""));
    // Asking the radio who it is would turn a held port into a radio that does not answer.
    if (link.startsWith("serial://")) this.bench.holds.insistOnFree(link.slice("serial://".length));
    return this.#inTurn([link], async () => work(context, await chooseRadio(context, choice)));
  }

  /** The path of a serial port. With neither a node nor a port, that of the only radio on USB. */
  portOf({ node, port }: Device): Promise<string> {
    if (node !== undefined && port === undefined)
      return portOf(this.bench, findNode(loadFleet(this.options.file), node));
    const address = parsePort(port ?? "auto");
    return portOf(this.bench, { name: address.url, address });
  }

  /** Runs `work` with a serial port that is there, is free, and is held until it ends. */
  async onPort<T>(device: Device, work: (path: string) => Promise<T>): Promise<T> {
    const path = await this.portOf(device);
    return withPort(this.bench, path, this.tool, () => work(path));
  }

  /** Refuses to erase the board on this port if that would cut nodes off. Gives notes. */
  guardErase(path: string, allowLockout: boolean): Promise<string[]> {
    return guardErase(fleetOrEmpty(this.options.file), path, allowLockout);
  }

  async #inTurn<T>(links: string[], work: () => Promise<T>): Promise<T> {
    // A port has several names, and the search for `auto` opens every one.
    const ports = links.includes("serial://auto") ? (await listUsbPorts()).map(({ path }) => path) : [];
    const keys = [...links.map((link) => link.replace("serial://", "")), ...ports].map(resolvePath);
    return this.shared.turns.run(keys, () => {
      if (this.bench.signal?.aborted) throw new FleetError("refused", "The call was cancelled before its turn came.");
      return work();
    });
  }
}

function linkOf(fleet: Fleet, node: NodeSpec): string {
  return (node.address ?? routeOf(fleet, node).at(-1)?.address)?.url ?? node.name;
}
