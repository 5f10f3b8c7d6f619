import { Kind } from '../../../trace/kinds';
import { Space } from '../../codes';
import { cleanTag, DIRTY, Replacement } from '../caches/cache';
import { levels } from '../caches/levels';
import { DIRECT_ACCESS, isWithinLine } from '../core/execute';
import { Thread } from '../core/thread';
import { DRAM_LINE, FIXED_TIMING, LINE_SHIFT } from '../settings';
import { addrColumn, addressMap, gapColumn, kindColumn, sizeColumn } from './columns';

export function canSkim(thread: Thread): bool {
  const cache = thread.nearestCache;
  return FIXED_TIMING && DIRECT_ACCESS && cache.masked && cache.replacement === Replacement.Lru;
}

/**
 * Under fixed timing, a lone thread's hits in the nearest cache are only counted. Takes such rows from `first` on,
 * with no branch on load or store, and returns the first row that needs the model.
 */
export function skimHits(thread: Thread, first: usize, rows: usize): usize {
  if (addressMap.space > Space.Dram || thread.openLines.length || thread.commitAt > thread.now()) return first;
  const cache = thread.nearestCache;
  const tags = cache.tags;
  const setMask = cache.sets - 1;
  const setBytes = cache.ways * 8;
  const device = addressMap.space === Space.Dram ? DRAM_LINE : 0;
  const start = addressMap.first;
  const extent = addressMap.extent;
  let gaps: u64 = 0;
  let row = first;
  for (; row < rows; row++) {
    const kind = <Kind>load<u8>(kindColumn + row);
    const address = load<u64>(addrColumn + 8 * row);
    if (kind > Kind.Store || address - start > extent) break;
    if (!isWithinLine(address, load<f64>(sizeColumn + 8 * row))) break;
    const line = (address >> LINE_SHIFT) | device;
    const set = tags + (<u32>line & setMask) * setBytes;
    const tag = load<u64>(set);
    // The number of a store is the dirty bit.
    if ((tag & ~DIRTY) === cleanTag(line)) store<u64>(set, tag | <u64>kind);
    else if (cache.find(line)) cache.access(line, <u64>kind);
    else break;
    gaps += load<u32>(gapColumn + 4 * row);
  }
  levels[0].hits += row - first;
  thread.instructions += <f64>(gaps + (row - first));
  return row;
}
