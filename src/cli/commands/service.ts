import { existsSync, readFileSync } from "node:fs";
import { userInfo } from "node:os";
import { dirname, join, resolve } from "node:path";
import { renderUnit } from "../../agent/systemd-unit.ts";
import { chooseAgent } from "../../manifest/agents.ts";
import { defaultStateFolder } from "../../manifest/files.ts";
import { loadFleet } from "../../manifest/load.ts";
import { defineCommand } from "../command.ts";
import { FILE_FLAG, FLEET_FLAGS } from "../flags.ts";

/** Variables that name files, and so may be copied into a unit that anybody can read. */
const PASSED_ON = ["FLEET_AGE_KEY_FILE", "XDG_CONFIG_HOME", "NODE_EXTRA_CA_CERTS"];
/** Distributions differ in which of these may open a serial port. */
const GROUPS = { serial: ["dialout", "uucp"], ble: ["bluetooth"] };

export default defineCommand({
  description: "Prints a systemd unit that runs this fleet's agent, with this fleet program. It installs nothing.",
  args: "[NODE]",
  flags: {
    user: { type: "boolean", help: "For your own systemd (systemctl --user), instead of the system's" },
    ...FILE_FLAG,
    "state-dir": FLEET_FLAGS["state-dir"],
  },
  examples: [
    "fleet service | sudo tee /etc/systemd/system/fleet-gateway.service",
    "fleet service north-gate --user > ~/.config/systemd/user/fleet-north-gate.service",
  ],
  async run({ args: [name], flags }, io) {
    const fleet = loadFleet(flags.file);
    const { node: site, nodes } = chooseAgent(fleet, name);
    const [manifests, state] = [resolve(flags.file), resolve(flags["state-dir"] ?? defaultStateFolder(flags.file))];
    const links = new Set(nodes.map((node) => fleet.nodes.get(node)?.address?.kind));
    const known = existsSync("/etc/group") ? readFileSync("/etc/group", "utf8").split("\n") : [];
    const wanted = [...GROUPS.serial, ...(links.has("ble") ? GROUPS.ble : [])];
    io.out(
      renderUnit({
        site,
        command: [...thisProgram(), "watch", site, "-f", manifests, "--state-dir", state],
        folder: dirname(manifests),
        account: flags.user ? undefined : (io.env.SUDO_USER ?? userInfo().username),
        groups: wanted.filter((group) => known.some((line) => line.startsWith(`${group}:`))),
        environment: Object.fromEntries(PASSED_ON.flatMap((key) => (io.env[key] ? [[key, resolve(io.env[key])]] : []))),
        environmentFile: join(state, "agent.env"),
        usesBluetooth: links.has("ble"),
      }),
    );
  },
});

/** A single executable holds its script in a file system of its own. */
function thisProgram(): string[] {
  return /^(\/\$bunfs|B:.~BUN)/.test(Bun.main) ? [process.execPath] : [process.execPath, Bun.main];
}
