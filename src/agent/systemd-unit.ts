import { FleetError } from "../support/errors.ts";
import { printable, quote } from "../support/text.ts";

export interface UnitOptions {
  site: string;
  /** The whole command line, with absolute paths. */
  command: readonly string[];
  folder: string;
  /** Who it runs as. Nothing for a unit of the user's own systemd. */
  account?: string;
  groups: readonly string[];
  environment: Readonly<Record<string, string>>;
  environmentFile: string;
  usesBluetooth: boolean;
}

export function unitNameOf(site: string): string {
  return `fleet-${site.replace(/[^\w.-]+/g, "-")}`;
}

/** A systemd unit that keeps an agent running, and tells how to install it. */
export function renderUnit(options: UnitOptions): string {
  const { site, command, folder, account, groups, environment, environmentFile, usesBluetooth } = options;
  const name = unitNameOf(site);
  const [place, systemctl] = account
    ? ["/etc/systemd/system", "sudo systemctl"]
    : ["~/.config/systemd/user", "systemctl --user"];
  const lines = [
    `# Save this as ${place}/${name}.service, then run:`,
    `#   ${systemctl} enable --now ${name}`,
    ...(account ? [] : ["#   loginctl enable-linger"]),
    "[Unit]",
    `Description=fleet agent of ${plain(site)}`,
    ...(account
      ? ["Wants=network-online.target", `After=network-online.target${usesBluetooth ? " bluetooth.target" : ""}`]
      : []),
    "StartLimitIntervalSec=0",
    "",
    "[Service]",
    ...(account ? [`User=${plain(account)}`] : []),
    ...(account && groups.length > 0 ? [`SupplementaryGroups=${groups.join(" ")}`] : []),
    `WorkingDirectory=${plain(folder)}`,
    ...Object.entries(environment).map(([key, value]) => `Environment=${word(`${key}=${value}`)}`),
    "# For secrets that the manifests take from the environment.",
    `EnvironmentFile=-${plain(environmentFile)}`,
    `ExecStart=${command.map((part, index) => (index === 0 ? word(part) : word(part).replaceAll("$", "$$$$"))).join(" ")}`,
    "ExecReload=/bin/kill -HUP $MAINPID",
    "Restart=always",
    "RestartSec=10",
    "# A correction that is under way is given a minute.",
    "TimeoutStopSec=75",
    "NoNewPrivileges=yes",
    "",
    "[Install]",
    `WantedBy=${account ? "multi-user" : "default"}.target`,
  ];
  return `${lines.join("\n")}\n`;
}

/** Text in which systemd expands nothing. */
function plain(text: string): string {
  if (printable(text) !== text || text.endsWith("\\"))
    throw new FleetError("usage", `A systemd unit cannot hold ${quote(text)}.`);
  return text.replaceAll("%", "%%");
}

function word(text: string): string {
  return /^[\w@+=:,./-]+$/.test(text) ? text : `"${plain(text).replace(/["\\]/g, "\\$&")}"`;
}
