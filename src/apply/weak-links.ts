import type { Cutover } from "./find-cutovers.ts";
export async function guardWeakLinks(_: Cutover): Promise<void> {}
