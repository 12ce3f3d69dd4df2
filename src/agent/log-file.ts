import { closeSync, mkdirSync, openSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import type { Writable } from "node:stream";
import type { LogConfig } from "../manifest/agents-config.ts";
import { messageOf } from "../support/errors.ts";
import { fileError } from "../support/read-text.ts";
import { PRIVATE_FILE } from "../support/write-file.ts";

/** Lines are dropped while a disk is so far behind. */
const MAX_WAITING_BYTES = 2 ** 20;

/** The log's rotating file, as the manifests have it from one reload to the next. */
export class LogFile {
  #stream: Writable | undefined;
  #key = "";

  constructor(
    private readonly stateFolder: string,
    private readonly onError: (message: string) => void,
  ) {}

  async configure({ file, maxBytes, keep }: LogConfig): Promise<void> {
    const key = `${file} ${maxBytes} ${keep}`;
    if (key === this.#key) return;
    await this.close();
    if (file === undefined) return;
    const path = resolve(this.stateFolder, file);
    try {
      // The stream would only say so later.
      mkdirSync(dirname(path), { recursive: true });
      closeSync(openSync(path, "a", PRIVATE_FILE));
    } catch (error) {
      throw fileError(path, error, "write the log to");
    }
    const { createStream } = await import("rotating-file-stream");
    const options = { path: dirname(path), size: `${maxBytes}B`, rotate: keep, mode: PRIVATE_FILE } as const;
    this.#key = key;
    this.#stream = createStream(basename(path), options).on("error", (error) => {
      [this.#stream, this.#key] = [undefined, ""];
      this.onError(`The log is not written to ${path} until the next reload: ${messageOf(error)}`);
    });
  }

  write(line: string): void {
    if (this.#stream && this.#stream.writableLength < MAX_WAITING_BYTES) this.#stream.write(line);
  }

  async close(): Promise<void> {
    const stream = this.#stream;
    [this.#stream, this.#key] = [undefined, ""];
    if (stream) await new Promise((done) => stream.once("close", done).end());
  }
}
