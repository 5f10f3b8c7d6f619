import { Space } from '../../codes';
import { Core, Inclusion, LEVEL_COUNT, levels } from '../caches/levels';
import { DIRTY, lineOfTag } from '../caches/tag';
import { DRAM_LINE, LINE_SHIFT } from '../settings';
import { addrColumn, addressMap, GROUP_ROWS } from './columns';

// The last level's tags outgrow the host's own caches. Reading the sets that the next rows will need in one burst
// overlaps the host's misses.

const outermost = levels[LEVEL_COUNT - 1];
const victims = new StaticArray<u64>(<i32>GROUP_ROWS);
let accessesBefore: u64 = 0;

/** Whether enough of the latest `rows` reached the last level for warming to pay. */
export function warmingPays(rows: usize): bool {
  const accesses = outermost.hits + outermost.misses - accessesBefore;
  accessesBefore += accesses;
  return LEVEL_COUNT > 1 && accesses * 16 > rows;
}

/** Warms the sets for a group of rows, and for the lines that they will push out of the level above. */
export function warm(core: Core, first: usize, end: usize): void {
  const cache = core.caches[LEVEL_COUNT - 1];
  const above = core.caches[LEVEL_COUNT - 2];
  const device = addressMap.space === Space.Dram ? DRAM_LINE : 0;
  const rows = <i32>(end - first);
  const addresses = addrColumn + 8 * first;
  const isVictimCache = outermost.inclusion === Inclusion.Victim;
  let victimCount = 0;
  for (let row = 0; row < rows; row++) {
    const line = (load<u64>(addresses + 8 * row) >> LINE_SHIFT) | device;
    cache.warmIndex(line);
    const victim = above.nextVictim(line);
    victims[victimCount] = lineOfTag(victim);
    victimCount += i32(isVictimCache) | <i32>(victim & DIRTY);
  }
  for (let index = 0; index < victimCount; index++) cache.warmIndex(victims[index]);
  // A line that misses a victim cache leaves its tags alone.
  for (let row = 0; row < rows && !isVictimCache; row++) {
    cache.warmTag((load<u64>(addresses + 8 * row) >> LINE_SHIFT) | device);
  }
  for (let index = 0; index < victimCount; index++) cache.warmTag(victims[index]);
}
