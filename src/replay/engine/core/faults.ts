import { Flag } from '../../../trace/kinds';
import { Cause, Space } from '../../codes';
import { prefetchLine, takeEvictedCount } from '../caches/hierarchy';
import { purgeLine } from '../caches/probes';
import { setting } from '../host';
import { noteWriter } from '../metrics/objects';
import { count, flag } from '../settings';
import { drainWrites } from './syncs';
import { Thread } from './thread';
import { NON_TEMPORAL_COST, sendLine } from './writes';

const ENABLED: bool = flag('faults.enabled');
const TRAP_NS: f64 = setting('faults.trapNs');
const NEW_PAGE_NS: f64 = setting('faults.newPageNs');
const HAS_HUGE_PAGES: bool = count('persistence.pageBytes') === 1 << 21;

/** The first access to the page of the lines [first, last]. The kernel zeroes a new one with non-temporal stores. */
export function takeFault(thread: Thread, space: Space, first: u64, last: u64, flags: u32): void {
  if (!ENABLED || space === Space.Log || ((flags & Flag.HugePage) !== 0) !== HAS_HUGE_PAGES) return;
  thread.block(thread.now() + TRAP_NS, Cause.PageFault);
  if (!(flags & Flag.Unwritten)) return;
  if (NEW_PAGE_NS) {
    // That time includes the zeroing, and writing back what it pushes out.
    thread.block(thread.now() + NEW_PAGE_NS, Cause.PageFault);
    for (let line = first; line <= last; line++) {
      prefetchLine(thread.core, line);
      takeEvictedCount();
    }
    return;
  }
  for (let line = first; line <= last; line++) {
    // What was mapped at this address before may still be cached.
    purgeLine(line, true, false);
    noteWriter(thread.site, line);
    sendLine(thread, line, true, NON_TEMPORAL_COST);
    thread.block(thread.commitAt, Cause.PageFault);
  }
  drainWrites(thread, 0, Cause.PageFault);
  thread.block(thread.now(), Cause.PageFault);
}
