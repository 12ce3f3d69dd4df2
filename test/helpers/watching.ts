// A fleet command that runs until it is stopped, in a process of its own. It ends with the test.
import { onTestFinished } from "bun:test";
import { eventually } from "./agent.ts";
import { FLEET } from "./cli.ts";

/** `logged(pattern)` waits for the log to match, and gives the match. */
export function spawnAgent(argv, env = {}) {
  const child = Bun.spawn([...FLEET, ...argv], {
    env: { PATH: process.env.PATH, ...env },
    stdin: "ignore",
    stderr: "pipe",
  });
  onTestFinished(async () => {
    child.kill("SIGTERM");
    await child.exited;
  });
  let log = "";
  const ended = (async () => {
    for await (const text of child.stderr.pipeThrough(new TextDecoderStream())) log += text;
    return child.exited;
  })();
  const logged = (pattern) =>
    eventually(() => pattern.exec(log), 60_000).catch(() => Promise.reject(new Error(`No ${pattern} in:\n${log}`)));
  return {
    child,
    ended,
    logged,
    log: () => log,
    port: async () => Number((await logged(/Listening on tcp:\S+:(\d+)/))[1]),
  };
}
