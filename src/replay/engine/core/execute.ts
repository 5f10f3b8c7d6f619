import { Kind } from '../../../trace/kinds';
import { Cause, Space } from '../../codes';
import { onEvent, setting } from '../host';
import { noteWholeStore } from '../memory/hot-lines';
import { noteWriter } from '../metrics/objects';
import { beginOperation, endOperation } from '../metrics/operations';
import { Event } from '../schedule/event';
import { CHAINS, DRAM_LINE, flag, LINE_BYTES, LINE_SHIFT, TAKES_SHORTCUTS, WATCHES_EVENTS } from '../settings';
import { later } from '../structures/later';
import { loadCached, prefetchCached, storeCached } from './cached';
import { approach, drainChains, finishChains, mispredict } from './chains';
import { markPageDirty } from './dirty-pages';
import { takeFault } from './faults';
import { causeOf } from './misses';
import { beginStrand, HARDWARE_PERSISTS, orderAccess, persistStore } from './persistency';
import { deepFlush, fence, flush, msync, pcommit } from './syncs';
import { Thread } from './thread';
import { loadPastCaches, loadUncached, storeUncached } from './uncached';
import { combineWrite, NON_TEMPORAL_COST, sendLine } from './writes';

const ATOMIC_NS: f64 = setting('cpu.atomicNs');
const SYSCALL_NS: f64 = setting('cpu.syscallNs');
/** Whether a cache has already filtered the trace's requests. */
const PAST_CACHES: bool = flag('run.pastCaches');

function loadLine(thread: Thread, event: Event, line: u64): f64 {
  if (PAST_CACHES) return loadPastCaches(thread, line, thread.issuedAt(event.dep));
  if (<Space>event.space > Space.Dram) return loadUncached(thread, event.space, line, event.dep);
  if (HARDWARE_PERSISTS) orderAccess(thread, line, false);
  return loadCached(thread, line, event.dep);
}

/** Stores to the bytes `first` to `last` of a line. */
function storeLine(thread: Thread, event: Event, line: u64, first: u64, last: u64): void {
  const ordered = HARDWARE_PERSISTS && event.space === Space.WriteBack;
  if (PAST_CACHES || <Space>event.space > Space.Dram || event.kind === Kind.NtStore) noteWriter(thread.site, line);
  if (PAST_CACHES) {
    sendLine(thread, line, true, NON_TEMPORAL_COST);
  } else if (<Space>event.space > Space.Dram) {
    storeUncached(thread, event.space, line, first, last, event.dep);
  } else if (event.kind === Kind.NtStore && !ordered) {
    markPageDirty(line);
    combineWrite(thread, line, first, last, event.dep);
  } else {
    if (ordered) orderAccess(thread, line, true);
    if (last - first === <u64>LINE_BYTES - 1) noteWholeStore(line);
    const source = storeCached(thread, line, event.dep);
    if (event.kind === Kind.Rmw) thread.block(thread.commitAt, causeOf(source, line));
    if (ordered) persistStore(thread, line);
  }
}

/** An access of several lines takes an instruction for each. */
function access(thread: Thread, event: Event, first: u64, last: u64): void {
  const offsetMask = <u64>LINE_BYTES - 1;
  const kind = <Kind>event.kind;
  let loadedAt: f64 = 0;
  for (let line = first; line <= last; line++) {
    thread.instructions++;
    if (kind === Kind.Load) {
      loadedAt = later(loadedAt, loadLine(thread, event, line));
    } else if (kind !== Kind.Prefetch) {
      const from = line === first ? event.address & offsetMask : 0;
      storeLine(thread, event, line, from, line === last ? event.lastAddress() & offsetMask : offsetMask);
    } else if (<Space>event.space <= Space.Dram && !PAST_CACHES) {
      prefetchCached(thread, line, event.dep);
    }
  }
  if (kind === Kind.Load) thread.finishLoad(loadedAt);
}

function perform(thread: Thread, event: Event): void {
  const kind = <Kind>event.kind;
  const device = event.space === Space.Dram ? DRAM_LINE : 0;
  const first = (event.address >> LINE_SHIFT) | device;
  const last = (event.lastAddress() >> LINE_SHIFT) | device;
  if (CHAINS && kind > Kind.Store && kind <= Kind.End && kind !== Kind.Prefetch) finishChains(thread);
  if (kind === Kind.Rmw || kind === Kind.XEnd) {
    fence(thread, Kind.Rmw, Cause.Atomic);
    if (kind === Kind.Rmw && event.size > 0) access(thread, event, first, last);
    thread.block(thread.now() + ATOMIC_NS, Cause.Atomic);
  } else if (kind <= Kind.Prefetch) {
    access(thread, event, first, last);
  } else if (kind <= Kind.Flush || kind === Kind.Invalidate) {
    thread.instructions++;
    flush(thread, kind, event.space, first, last, event.flags);
  } else if (kind <= Kind.Msync) {
    thread.instructions++;
    if (kind === Kind.Msync) msync(thread, first, last);
    else if (kind === Kind.Pcommit) pcommit(thread);
    else fence(thread, kind, Cause.Fence);
  } else if (kind === Kind.Begin) {
    beginOperation(thread, event.label);
  } else if (kind === Kind.End) {
    endOperation(thread);
  } else if (kind === Kind.Strand) {
    beginStrand(thread);
  } else if (kind === Kind.DeepFlush) {
    deepFlush(thread);
  } else if (kind === Kind.Lfence) {
    thread.instructions++;
    thread.orderLoads();
    if (CHAINS) drainChains(thread);
  } else if (kind === Kind.Fault) {
    takeFault(thread, event.space, first, last, event.flags);
  }
}

/** The kinds that serve timing alone, which are a fifth of a recording. */
// @inline
function performForTiming(thread: Thread, event: Event): void {
  const kind = <Kind>event.kind;
  const line = (event.address >> LINE_SHIFT) | DRAM_LINE;
  if (kind === Kind.DramLoad) thread.finishLoad(loadLine(thread, event, line));
  else if (kind === Kind.DramStore) storeCached(thread, line, event.dep);
  else if (kind === Kind.Mispredict && CHAINS) mispredict(thread, event.dep);
  else if (kind === Kind.Syscall) thread.block(thread.now() + SYSCALL_NS, Cause.Syscall);
}

/** Whether loads and stores to write-back memory need nothing but the caches. */
export const DIRECT_ACCESS: bool = !PAST_CACHES && !HARDWARE_PERSISTS && !WATCHES_EVENTS && TAKES_SHORTCUTS;

// @inline
export function loadDirectly(thread: Thread, line: u64, dep: u32): void {
  thread.finishLoad(loadCached(thread, line, dep));
}

// @inline
export function storeDirectly(thread: Thread, line: u64, isWhole: bool, dep: u32): void {
  if (isWhole) noteWholeStore(line);
  storeCached(thread, line, dep);
}

/** Runs one event, and the instructions before it, on its thread. */
export function execute(thread: Thread, event: Event): void {
  thread.site = event.site;
  approach(thread, event.gap, event.chain, event.wait, 0);
  const start = WATCHES_EVENTS ? thread.now() : 0;
  const kind = <Kind>event.kind;
  if (kind >= Kind.Mispredict && kind <= Kind.Syscall) performForTiming(thread, event);
  else perform(thread, event);
  if (WATCHES_EVENTS) onEvent(thread.id, event.kind, event.address, event.size, event.site, start, thread.now());
}
