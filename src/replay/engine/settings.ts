import { choice, setting } from './host';

// Settings that several parts share. Each part reads its own settings where it uses them.

export function count(path: string): i32 {
  return <i32>setting(path);
}

export function flag(path: string): bool {
  return setting(path) !== 0;
}

export const LINE_BYTES: i32 = count('lineBytes');
export const LINE_SHIFT: u64 = <u64>ctz(LINE_BYTES);
/** Set in the number of a line that lives in DRAM, so that its write-back finds the right device. */
export const DRAM_LINE: u64 = (<u64>1) << 60;

/** The result is the same without them, which a test holds. */
export const TAKES_SHORTCUTS: bool = !flag('run.plain');
export const FIXED_TIMING: bool = choice('timing', 'overlapped|fixed') === 1;
/** Whether the trace says where chains and branches hold the core up. If not, `cpu.ipc` includes them. */
export const CHAINS: bool = flag('run.chains');
export const CYCLE_NS: f64 = 1 / setting('cpu.ghz');
export const INSTRUCTION_NS: f64 = 1 / (setting('cpu.ghz') * setting(CHAINS ? 'cpu.width' : 'cpu.ipc'));
export const WATCHES_EVENTS: bool = flag('run.watches.onEvent');
export const WATCHES_STALLS: bool = flag('run.watches.onStall');
export const WATCHES_OPERATIONS: bool = flag('run.watches.onOperation');
export const WATCHES_REQUESTS: bool = flag('run.watches.onRequest');

export function addressOf(line: u64): u64 {
  return (line & ~DRAM_LINE) << LINE_SHIFT;
}

/** How many bits of a line's number to drop to get the number of its unit, of the size at `path`. */
export function linesShift(path: string): u64 {
  return <u64>ctz(<u64>setting(path)) - LINE_SHIFT;
}
