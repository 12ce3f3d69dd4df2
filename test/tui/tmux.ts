// fleet chat in a real terminal, on a tmux server of its own.
import { join } from "node:path";
import { FLEET } from "../helpers/cli.ts";

const SCRIPT = `before=$(stty -g); echo "the shell"; env "$@"; code=$?
[ "$(stty -g)" = "$before" ] && modes=restored; echo "exit $code, modes $modes"; read line`;

/** It runs in `home`, looks for radios only on a stand-in USB bus, and must be ended with `kill`. */
export function startChat(home, argv, { env = {}, command = FLEET } = {}) {
  const socket = join(home, `tmux-${crypto.randomUUID().slice(0, 8)}`);
  const tmux = (...args) =>
    Bun.spawnSync(["tmux", "-u", "-f", "/dev/null", "-S", socket, ...args], {
      env: { PATH: process.env.PATH, HOME: home, LANG: "C.UTF-8" },
    }).stdout.toString();
  const variables = Object.entries({ TERM: "xterm-256color", TZ: "UTC", FLEET_DEVICE_ROOT: home, ...env });
  const line = [...variables.map((pair) => pair.join("=")), ...command, "chat", "--link", "usb", ...argv];
  tmux("new-session", "-d", "-x", "80", "-y", "24", "-c", home, "sh", "-c", SCRIPT, "sh", ...line);
  const screen = () => tmux("capture-pane", "-p");
  const shows = (wanted, text) => (wanted instanceof RegExp ? wanted.test(text) : text.includes(wanted));
  const until = async (wanted, isThere) => {
    for (const end = Date.now() + 45_000; ; await Bun.sleep(60)) {
      const text = screen();
      if (shows(wanted, text) === isThere) return text;
      if (Date.now() > end) throw new Error(`${isThere ? "No" : "Still"} ${wanted} in:\n${text}`);
    }
  };
  return {
    tmux,
    screen,
    see: (wanted) => until(wanted, true),
    seeNo: (unwanted) => until(unwanted, false),
    press: (...keys) => void tmux("send-keys", ...keys),
    type: (text) => void tmux("send-keys", "-l", "--", text),
    /** The value of a tmux format, such as `#{cursor_x}`. */
    ask: (format) => tmux("display-message", "-p", format).trim(),
    kill: () => void tmux("kill-server"),
  };
}
