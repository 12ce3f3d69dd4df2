// On TCP and serial each message follows a header: 0x94 0xC3 and a 16-bit big-endian length. There is no checksum.
const START = 0x94;
const START_2 = 0xc3;
const HEADER_BYTES = 4;

export const MAX_MESSAGE_BYTES = 512;

export function frame(message: Uint8Array): Uint8Array {
  return Buffer.concat([Uint8Array.of(START, START_2, message.length >> 8, message.length & 255), message]);
}

/** Takes a stream's chunks. */
export interface Deframer {
  (chunk: Uint8Array): void;
  /** Gives up on a frame that has begun and not ended, and looks for others in what it had swallowed. */
  flush(): void;
}

/**
 * Bytes outside any frame, such as log text, go to `onNoise`. So does a header whose message fails `isMessage`: noise
 * can look like a header, and the true frames behind it must not be lost.
 */
export function createDeframer(
  onMessage: (message: Uint8Array) => void,
  onNoise?: (bytes: Uint8Array) => void,
  isMessage: (message: Uint8Array) => boolean = () => true,
): Deframer {
  let held = Buffer.alloc(0);
  const take = (chunk: Uint8Array, isLast: boolean): void => {
    const bytes = Buffer.concat([held, chunk]);
    let noiseFrom = 0;
    let at = bytes.indexOf(START);
    while (at >= 0) {
      const length = ((bytes[at + 2] ?? 0) << 8) | (bytes[at + 3] ?? 0);
      const end = at + HEADER_BYTES + length;
      const isHeader = (bytes[at + 1] ?? START_2) === START_2 && length <= MAX_MESSAGE_BYTES;
      if (isHeader && end > bytes.length && !isLast) break;
      const message = isHeader && end <= bytes.length && new Uint8Array(bytes.subarray(at + HEADER_BYTES, end));
      if (!message || !isMessage(message)) {
        at = bytes.indexOf(START, at + 1);
        continue;
      }
      if (at > noiseFrom) onNoise?.(bytes.subarray(noiseFrom, at));
      onMessage(message);
      noiseFrom = end;
      at = bytes.indexOf(START, end);
    }
    const keepFrom = at < 0 ? bytes.length : at;
    if (keepFrom > noiseFrom) onNoise?.(bytes.subarray(noiseFrom, keepFrom));
    held = bytes.subarray(keepFrom);
  };
  return Object.assign((chunk: Uint8Array) => take(chunk, false), { flush: () => take(new Uint8Array(), true) });
}

/** Bytes that wake a radio and finish any frame that it was left in the middle of. They cannot start one. */
export function filler(length: number): Uint8Array {
  return new Uint8Array(length).fill(START_2);
}
