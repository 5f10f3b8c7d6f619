import { Kind } from '../../../trace/kinds';
import { Space } from '../../codes';
import { levels } from '../caches/levels';
import { DIRECT_ACCESS } from '../core/execute';
import { Thread } from '../core/thread';
import { DRAM_LINE, FIXED_TIMING, LINE_BYTES, LINE_SHIFT } from '../settings';
import { addrColumn, addressMap, gapColumn, kindColumn, sizeColumn } from './columns';

export function canSkim(thread: Thread): bool {
  const cache = thread.nearestCache;
  return FIXED_TIMING && DIRECT_ACCESS && cache.indexedRanks !== 0;
}

/**
 * Under fixed timing, a lone thread's hits in the nearest cache are only counted. Takes such rows from `first` on,
 * a line's run at a time, and returns the first row that needs the model.
 */
export function skimHits(thread: Thread, first: usize, rows: usize): usize {
  if (addressMap.space > Space.Dram || thread.openLines.length || thread.commitAt > thread.now()) return first;
  const cache = thread.nearestCache;
  const device = addressMap.space === Space.Dram ? DRAM_LINE : 0;
  const start = addressMap.first;
  const extent = addressMap.extent;
  const kinds = kindColumn;
  const addresses = addrColumn;
  const sizes = sizeColumn;
  const gapsBefore = gapColumn;
  const lineBytes = <u64>LINE_BYTES;
  let gaps: u64 = 0;
  let row = first;
  while (row < rows) {
    const lineStart = load<u64>(addresses + 8 * row) & ~(lineBytes - 1);
    const line = (lineStart >> LINE_SHIFT) | device;
    if (lineStart < start || lineStart + lineBytes - 1 - start > extent) break;
    if (!cache.find(line)) break;
    const runStart = row;
    // The number of a store is the dirty bit.
    let kindsSeen: u32 = 0;
    do {
      const kind = <u32>load<u8>(kinds + row);
      const offset = load<u64>(addresses + 8 * row) - lineStart;
      if (offset >= lineBytes || kind > <u32>Kind.Store) break;
      if (load<f64>(sizes + 8 * row) > <f64>(<i32>(lineBytes - offset))) break;
      kindsSeen |= kind;
      gaps += load<u32>(gapsBefore + 4 * row);
    } while (++row < rows);
    if (row === runStart) break;
    cache.useIfIndexed(cache.setOf(line), line, kindsSeen);
  }
  levels[0].hits += row - first;
  thread.instructions += <f64>(gaps + (row - first));
  return row;
}
