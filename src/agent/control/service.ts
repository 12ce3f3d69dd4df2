import { randomUUID, timingSafeEqual } from "node:crypto";
import { once } from "node:events";
import { chmodSync, rmSync } from "node:fs";
import { createServer, type Socket } from "node:net";
import { join } from "node:path";
import { createDeframer } from "../../link/framing.ts";
import type { Link } from "../../link/link.ts";
import { FleetError, messageOf } from "../../support/errors.ts";
import { fileError } from "../../support/read-text.ts";
import { formatJson } from "../../support/text.ts";
import { PRIVATE_FILE, writeFileAtomically } from "../../support/write-file.ts";
import type { Agent, Service } from "../service.ts";
import { withSocketPath } from "../socket-path.ts";
import { frameWriter } from "../socket-writer.ts";
import {
  type Answer,
  CONTROL_VERSION,
  isPipe,
  NOTICE_FILE,
  type Notice,
  type Question,
  readGreeting,
  SOCKET_FILE,
} from "./protocol.ts";

const MAX_CALLERS = 64;
const MAX_UNREAD_BYTES = 4 * 2 ** 20;

/** Lets other fleet commands of the same user go through this agent. */
export default async function startControl(agent: Agent): Promise<Service> {
  const token = randomUUID();
  const name = process.platform === "win32" ? `\\\\.\\pipe\\fleet-${randomUUID()}` : SOCKET_FILE;
  const [path, noticePath] = [join(agent.folder, SOCKET_FILE), join(agent.folder, NOTICE_FILE)];
  const sockets = new Set<Socket>();
  const server = createServer((socket) => {
    sockets.add(socket);
    socket.on("error", () => socket.destroy()).on("close", () => sockets.delete(socket));
    if (sockets.size > MAX_CALLERS) socket.destroy();
    else void serve(agent, socket, token);
  });
  const tidy = (): void => {
    for (const file of [noticePath, path]) rmSync(file, { force: true });
  };
  const post = (): void => {
    const { node: site } = agent.config;
    const gateway = { site, url: agent.hub.address.url, nodeNumber: agent.fleet.nodes.get(site)?.nodeNumber };
    const notice: Notice = { version: CONTROL_VERSION, ...gateway, socket: name, token };
    writeFileAtomically(noticePath, formatJson(notice), PRIVATE_FILE);
  };
  try {
    tidy();
    await withSocketPath(isPipe(name) ? name : path, (short) => once(server.listen(short), "listening"));
    if (!isPipe(name)) chmodSync(path, PRIVATE_FILE);
    post();
  } catch (error) {
    server.close();
    const advice = "Put the state folder on a local disk, with --state-dir.";
    throw new FleetError("file", `${fileError(path, error, "listen on").message} ${advice}`);
  }
  return {
    reload: post,
    async stop() {
      for (const socket of sockets) socket.destroy();
      await new Promise((resolve) => server.close(resolve));
      tidy();
    },
  };
}

async function serve(agent: Agent, socket: Socket, token: string): Promise<void> {
  const question = await readGreeting<Question>(socket, { ms: 10_000, maxBytes: 1024 });
  const [given, wanted] = [Buffer.from(String(question?.token)), Buffer.from(token)];
  if (given.length !== wanted.length || !timingSafeEqual(given, wanted)) return void socket.destroy();
  const answer = (body: Answer = {}): void => void socket.write(`${JSON.stringify(body)}\n`);
  const atClose = (tidy: () => void): void => void (socket.destroyed ? tidy() : socket.once("close", tidy));
  try {
    if (question?.want === "status") answer({ status: agent.status() });
    else if (question?.want === "loan") {
      atClose(await agent.hub.letGo());
      answer();
    } else if (question?.want === "link") {
      const link = await agent.hub.dial();
      atClose(link.close);
      answer();
      await relay(link, socket);
    } else throw new FleetError("unsupported", "It is older than this fleet. Restart it.");
  } catch (error) {
    answer({ error: { code: error instanceof FleetError ? error.code : "unreachable", message: messageOf(error) } });
  }
}

async function relay(link: Link, socket: Socket): Promise<void> {
  const write = frameWriter(socket, MAX_UNREAD_BYTES);
  socket.on(
    "data",
    createDeframer((message) => void link.send(message).catch(() => undefined)),
  );
  for await (const message of link.received) write(message);
  // After the frames that wait to be written.
  queueMicrotask(() => socket.end());
}
