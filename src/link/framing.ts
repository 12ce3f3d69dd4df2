// On TCP and serial each message follows a header: 0x94 0xC3 and a 16-bit big-endian length. There is no checksum.
const START = 0x94;
const START_2 = 0xc3;
const HEADER_BYTES = 4;

export const MAX_MESSAGE_BYTES = 512;

export function frame(message: Uint8Array): Uint8Array {
  return Buffer.concat([Uint8Array.of(START, START_2, message.length >> 8, message.length & 255), message]);
}

/** Returns a function to feed with a stream's chunks. Bytes outside any frame, such as log text, go to `onNoise`. */
export function createDeframer(
  onMessage: (message: Uint8Array) => void,
  onNoise?: (bytes: Uint8Array) => void,
): (chunk: Uint8Array) => void {
  let held = Buffer.alloc(0);
  return (chunk) => {
    const bytes = Buffer.concat([held, chunk]);
    let noiseFrom = 0;
    let at = bytes.indexOf(START);
    while (at >= 0) {
      const length = ((bytes[at + 2] ?? 0) << 8) | (bytes[at + 3] ?? 0);
      const end = at + HEADER_BYTES + length;
      if ((bytes[at + 1] ?? START_2) !== START_2 || length > MAX_MESSAGE_BYTES) {
        at = bytes.indexOf(START, at + 1);
        continue;
      }
      if (end > bytes.length) break;
      if (at > noiseFrom) onNoise?.(bytes.subarray(noiseFrom, at));
      onMessage(new Uint8Array(bytes.subarray(at + HEADER_BYTES, end)));
      noiseFrom = end;
      at = bytes.indexOf(START, end);
    }
    const keepFrom = at < 0 ? bytes.length : at;
    if (keepFrom > noiseFrom) onNoise?.(bytes.subarray(noiseFrom, keepFrom));
    held = bytes.subarray(keepFrom);
  };
}
