import { DRAM_LINE, FIXED_TIMING, linesShift } from '../settings';
import { Table } from '../structures/table';

// The PM pages that the kernel knows to be dirty, which are all that an msync writes back.

export const PAGE_SHIFT: u64 = linesShift('persistence.pageBytes');
/** A mask of 64 pages in each record. */
const groups = new Table(8);
const taken: u64[] = [];

/** Whether a clean page may have dirty lines, so that even a store to such a line must mark its page. */
export let syncsLeaveDirtyLines = false;

export function noteSyncWithoutFlushes(): void {
  syncsLeaveDirtyLines = true;
}

// @inline
export function markPageDirty(line: u64): void {
  if (FIXED_TIMING || line & DRAM_LINE) return;
  const page = line >> PAGE_SHIFT;
  const record = groups.obtain(page >> 6);
  store<u64>(record, load<u64>(record) | ((<u64>1) << (page & 63)));
}

// @inline
export function willNeedDirtyPage(line: u64): void {
  groups.willNeed((line >> PAGE_SHIFT) >> 6);
}

function takeGroup(group: u64, record: usize, first: u64, last: u64): void {
  for (let mask = record ? load<u64>(record) : 0; mask; mask &= mask - 1) {
    const page = (group << 6) | ctz(mask);
    if (page < first || page > last) continue;
    taken.push(page);
    store<u64>(record, load<u64>(record) & ~((<u64>1) << ctz(mask)));
  }
}

/** Marks the pages in [first, last] clean, and lists those that were dirty. The list holds until the next call. */
export function takeDirtyPages(first: u64, last: u64): u64[] {
  taken.length = 0;
  if ((last - first) >> 6 < groups.capacity) {
    for (let group = first >> 6; group <= last >> 6; group++) takeGroup(group, groups.find(group), first, last);
  } else {
    for (let at: u32 = 0; at < groups.capacity; at++) takeGroup(groups.keyAt(at), groups.recordAt(at), first, last);
  }
  return taken;
}
