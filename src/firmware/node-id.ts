export const BROADCAST = 0xffffffff;

/** A node number as people write it: `!a1b2c3d4`. */
export function formatNodeId(nodeNumber: number): string {
  return `!${nodeNumber.toString(16).padStart(8, "0")}`;
}

/** Reads `!a1b2c3d4` or `0xa1b2c3d4`, in any letter case. */
export function parseNodeId(text: string): number | undefined {
  const digits = /^(?:!|0x)([0-9a-f]{8})$/i.exec(text)?.[1];
  return digits === undefined ? undefined : Number.parseInt(digits, 16);
}
