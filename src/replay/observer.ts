import type { Kind } from '../trace/kinds.js';
import type { Cause } from './codes.js';

/** Sees a replay as it happens, at a cost in speed. Calls come in each thread's order, not in order of time. */
export interface ReplayObserver {
  /** `site` and `label` index the trace's tables. An event's stalls and requests come before the event. */
  onEvent?(thread: number, kind: Kind, address: bigint, size: number, site: number, fromNs: number, toNs: number): void;
  onStall?(thread: number, cause: Cause, site: number, fromNs: number, toNs: number): void;
  onOperation?(thread: number, label: number, fromNs: number, toNs: number): void;
  /** A line goes past the caches. A write is done when the controller has it, which under ADR makes it durable. */
  onRequest?(thread: number, isWrite: boolean, isPm: boolean, address: bigint, atNs: number, doneNs: number): void;
}
