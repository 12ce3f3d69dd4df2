/*
 * The native half of `serialport`, without its JavaScript: that uses libuv's poller, which aborts Bun, and finds the
 * addon by a computed path, which a compiled executable does not have. Each path here is a literal, so that
 * `bun build --compile` embeds the addons of its target and no others.
 */
import { existsSync } from "node:fs";
import { promisify } from "node:util";
import { FleetError, messageOf } from "../../support/errors.ts";

/** A port as macOS and Windows list it. */
export interface ListedPort {
  path: string;
  manufacturer?: string;
  friendlyName?: string;
  serialNumber?: string;
  pnpId?: string;
  locationId?: string;
  vendorId?: string;
  productId?: string;
}

interface Calls {
  open(path: string, options: object): Promise<number>;
  close(fd: number): Promise<void>;
  set(fd: number, lines: Record<"dtr" | "rts" | "cts" | "dsr" | "brk" | "lowLatency", boolean>): Promise<void>;
  /** Not on Linux. */
  list(): Promise<ListedPort[]>;
  /** Only on Windows. */
  read(fd: number, buffer: Buffer, offset: number, length: number): Promise<number>;
  /** Only on Windows. */
  write(fd: number, buffer: Buffer): Promise<void>;
}

type Addon = Record<keyof Calls, (...parameters: unknown[]) => void>;

function requireAddon(): Addon {
  const isMusl = existsSync("/etc/alpine-release");
  if (process.platform === "linux" && process.arch === "x64") {
    return isMusl
      ? require("@serialport/bindings-cpp/prebuilds/linux-x64/@serialport+bindings-cpp.musl.node")
      : require("@serialport/bindings-cpp/prebuilds/linux-x64/@serialport+bindings-cpp.glibc.node");
  }
  if (process.platform === "linux" && process.arch === "arm64") {
    return isMusl
      ? require("@serialport/bindings-cpp/prebuilds/linux-arm64/@serialport+bindings-cpp.armv8.musl.node")
      : require("@serialport/bindings-cpp/prebuilds/linux-arm64/@serialport+bindings-cpp.armv8.glibc.node");
  }
  if (process.platform === "darwin")
    return require("@serialport/bindings-cpp/prebuilds/darwin-x64+arm64/@serialport+bindings-cpp.node");
  if (process.platform === "win32" && process.arch === "x64")
    return require("@serialport/bindings-cpp/prebuilds/win32-x64/@serialport+bindings-cpp.node");
  if (process.platform === "win32" && process.arch === "arm64")
    return require("@serialport/bindings-cpp/prebuilds/win32-arm64/@serialport+bindings-cpp.armv8.node");
  throw new Error(`there is none for ${process.platform} on ${process.arch}`);
}

/** Calls the addon, which is loaded at the first call. */
export function callBinding<Name extends keyof Calls>(
  name: Name,
  ...parameters: Parameters<Calls[Name]>
): ReturnType<Calls[Name]> {
  let addon: Addon;
  try {
    addon = requireAddon();
  } catch (error) {
    throw new FleetError("unsupported", `The serial driver did not load: ${messageOf(error)}. Use another link.`);
  }
  return Reflect.apply(promisify(addon[name]), undefined, parameters);
}
