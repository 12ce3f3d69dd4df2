import { appendFileSync } from "node:fs";
import type { Frame } from "../agent/api/types.ts";
import { formatMessage } from "../agent/client/message-line.ts";
import { fileError } from "../support/read-text.ts";
import { PRIVATE_FILE } from "../support/write-file.ts";

/**
 * Gives a function that appends each message to a file, and a failed one once more with the reason. The file is opened
 * for each line, so it can be rotated. A path that cannot be written is refused at once.
 */
export function openMessageLog(path: string): (frame: Frame) => void {
  const append = (text: string): void => {
    try {
      appendFileSync(path, text, { mode: PRIVATE_FILE });
    } catch (error) {
      throw fileError(path, error, "write");
    }
  };
  append("");
  return (frame) => {
    if (frame.type === "message") append(`${formatMessage(frame.message)}\n`);
    if (frame.type !== "delivery" || frame.message.delivery !== "failed") return;
    const { text, error } = frame.message;
    append(`${formatMessage({ ...frame.message, text: `${text} [failed: ${error}]` })}\n`);
  };
}
