import type { VirtualRadio } from "../virtual-radio.ts";

const LOOK_MS = 10;

/** Tells a face when its radio goes down and when it has booted, with or without a client. Returns a way to stop. */
export function watchPower(radio: VirtualRadio, on: { down(): void; booted(): void }): () => void {
  let { reboots } = radio.stats;
  let wasOn = radio.accepts("serial");
  const look = (): void => {
    const isOn = radio.accepts("serial");
    const hasRestarted = radio.stats.reboots !== reboots;
    if (wasOn && (!isOn || hasRestarted)) on.down();
    if (isOn && (!wasOn || hasRestarted)) on.booted();
    [wasOn, reboots] = [isOn, radio.stats.reboots];
    cancel = radio.clock.after(LOOK_MS, look);
  };
  let cancel = radio.clock.after(LOOK_MS, look);
  return () => cancel();
}
