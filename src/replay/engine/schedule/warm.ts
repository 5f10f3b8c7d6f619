import { Space } from '../../codes';
import { coherent, knownHolders, willNeedHolders } from '../caches/directory';
import { setWarmedAhead } from '../caches/hierarchy';
import { Core, cores, Inclusion, LEVEL_COUNT, levels } from '../caches/levels';
import { DIRTY, lineOfTag } from '../caches/tag';
import { willNeedDirtyPage } from '../core/dirty-pages';
import { Thread } from '../core/thread';
import { pm } from '../memory/controller';
import { DRAM_LINE, FIXED_TIMING, LINE_SHIFT } from '../settings';
import { touchNeeded, touchRange } from '../structures/touch';
import { addrColumn, addressMap } from './columns';
import { ACCESS_BYTES, Entry, EVENT_BYTES, EventQueue } from './event-queue';

// The tables of a large machine outgrow the host's own caches, and a replay that misses would wait for the host's
// memory several times an event. Reading what the next events will need in one burst overlaps those waits.

/** Warming a queue pays sooner, since it leaves out the lines that the nearest cache has. */
const LEAST_SHARE_ALONE: f64 = 0.06;
const LEAST_SHARE_QUEUED: f64 = 0.008;
/** More than a group of rows or a chunk of a queue has. */
const MOST_LINES = 256;
const lines = new StaticArray<u64>(MOST_LINES);
const outermost = levels[LEVEL_COUNT - 1];
/** Warming is decided anew after this many events. */
const PERIOD: usize = 16384;
let events: usize = 0;
let missesBefore: u64 = 0;
let isWarming: bool = false;

/** Call before `coming` events run. Warming pays if more than `leastShare` of the latest ones missed the inner caches. */
function warmingPays(coming: usize, leastShare: f64): bool {
  if (events >= PERIOD && LEVEL_COUNT > 1) {
    const misses = levels[LEVEL_COUNT - 2].misses;
    isWarming = <f64>(misses - missesBefore) > leastShare * <f64>events;
    setWarmedAhead(isWarming);
    missesBefore = misses;
    events = 0;
  }
  events += coming;
  return isWarming;
}

/** With many cores, even the private caches' tags are far from the host's core. */
function warmPrivateCaches(core: Core, count: i32): void {
  const inner = core.caches[LEVEL_COUNT - 2];
  for (let index = 0; index < count; index++) {
    willNeedHolders(lines[index]);
    inner.willNeedSet(lines[index]);
    inner.willNeedSet(lineOfTag(core.caches[0].nextVictim(lines[index])));
  }
  touchNeeded();
  for (let index = 0; index < count; index++) {
    const peers = knownHolders(lines[index]) & ~core.bit;
    if (peers) cores[<i32>ctz(peers)].caches[LEVEL_COUNT - 2].willNeedSet(lines[index]);
  }
}

function warmOuterTables(core: Core, count: i32): void {
  const outer = core.caches[LEVEL_COUNT - 1];
  const inner = core.caches[LEVEL_COUNT - 2];
  const isVictimCache = outermost.inclusion === Inclusion.Victim;
  for (let index = 0; index < count; index++) {
    const line = lines[index];
    const victim = inner.nextVictim(line);
    // A line that misses a victim cache leaves its tags alone, and only a victim cache takes clean lines.
    if (isVictimCache) outer.willNeedIndex(line);
    else outer.willNeedSet(line);
    outer.willNeedSet(select<u64>(lineOfTag(victim), line, (i32(isVictimCache) | <i32>(victim & DIRTY)) !== 0));
    if (FIXED_TIMING || line & DRAM_LINE) continue;
    willNeedDirtyPage(line);
    pm.willNeedTranslation(line);
  }
  touchNeeded();
}

export function warmingRowsPays(rows: usize): bool {
  return warmingPays(rows, LEAST_SHARE_ALONE);
}

/** For a group of a lone thread's rows. */
export function warmRows(core: Core, first: usize, end: usize): void {
  const device = addressMap.space === Space.Dram ? DRAM_LINE : 0;
  const count = <i32>(end - first);
  const inner = core.caches[LEVEL_COUNT - 2];
  for (let index = 0; index < count; index++) {
    const line = (load<u64>(addrColumn + 8 * (first + index)) >> LINE_SHIFT) | device;
    lines[index] = line;
    inner.willNeedSet(line);
  }
  if (!FIXED_TIMING) pm.willNeedCalendars();
  touchNeeded();
  warmOuterTables(core, count);
}

/** For the first chunk of a queue. The outer tables are warmed only for lines that the nearest cache does not have. */
export function warmQueue(thread: Thread, queue: EventQueue): void {
  const end = queue.endOfFirstChunk();
  const first = changetype<usize>(queue.first());
  touchRange(first, end);
  if (!warmingPays((end - first) / ACCESS_BYTES, LEAST_SHARE_QUEUED)) return;
  let changes = 0;
  let latest = u64.MAX_VALUE;
  for (let at = first; at < end; ) {
    const entry = changetype<Entry>(at);
    if (entry.isEvent()) {
      at += EVENT_BYTES;
      continue;
    }
    const line = entry.line();
    lines[changes] = line;
    changes += i32(line !== latest);
    latest = line;
    at += ACCESS_BYTES;
  }
  const core = thread.core;
  const nearest = thread.nearestCache;
  for (let index = 0; index < changes; index++) {
    nearest.willNeedSet(lines[index]);
    thread.arrivals.willNeed(lines[index]);
  }
  touchNeeded();
  let count = 0;
  for (let index = 0; index < changes; index++) {
    const line = lines[index];
    lines[count] = line;
    count += i32(!nearest.mayHold(line));
  }
  if (coherent) warmPrivateCaches(core, count);
  warmOuterTables(core, count);
}
