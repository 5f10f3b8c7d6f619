import { Space } from '../../codes';
import { Core, LEVEL_COUNT, levels } from '../caches/levels';
import { lineOfTag } from '../caches/tag';
import { DRAM_LINE, LINE_SHIFT } from '../settings';
import { addrColumn, addressMap } from './columns';

// The last level's tags outgrow the host's own caches. Reading the sets that the next rows will need in one burst
// overlaps the host's misses.

export const WARM_ROWS: usize = 64;
const outermost = levels[LEVEL_COUNT - 1];
let accessesBefore: u64 = 0;

/** Whether enough of the latest `rows` reached the last level for warming to pay. */
export function warmingPays(rows: usize): bool {
  const accesses = outermost.hits + outermost.misses - accessesBefore;
  accessesBefore += accesses;
  return LEVEL_COUNT > 1 && accesses * 16 > rows;
}

export function warm(core: Core, first: usize, end: usize): void {
  const cache = core.caches[LEVEL_COUNT - 1];
  const above = core.caches[LEVEL_COUNT - 2];
  const device = addressMap.space === Space.Dram ? DRAM_LINE : 0;
  for (let row = first; row < end; row++) {
    const line = (load<u64>(addrColumn + 8 * row) >> LINE_SHIFT) | device;
    cache.warm(line);
    cache.warm(lineOfTag(above.nextVictim(line)));
  }
}
