// The replay engine, in AssemblyScript. One instance replays one trace on one machine, and frees nothing.

import { reportCaches } from './caches/levels';
import { execute } from './core/execute';
import { reportConflicts } from './core/persistency';
import { finishWrites, reportDroppedSyncs } from './core/syncs';
import { Thread } from './core/thread';
import { reportAdaptivePages } from './core/uncached';
import { emit, emitAccount } from './host';
import { reportMemory } from './memory/controller';
import { reportOperations, unfinishedOperations } from './metrics/operations';
import { reportSites } from './metrics/profile';
import { readRow, threadColumn } from './schedule/columns';
import { Event } from './schedule/event';
import { laneOf, lanes } from './schedule/lanes';
import { runQueued, submit } from './schedule/scheduler';
import { canSkim, skimHits } from './schedule/skim';
import { WARM_ROWS, warm, warmingPays } from './schedule/warm';

export {
  addrColumn,
  depColumn,
  flagsColumn,
  gapColumn,
  kindColumn,
  labelColumn,
  ROWS,
  siteColumn,
  sizeColumn,
  threadColumn,
} from './schedule/columns';

/** Takes the rows now in the columns, from any number of threads. */
export function queueRows(rows: usize): void {
  let lane = laneOf(load<u32>(threadColumn));
  for (let row: usize = 0; row < rows; row++) {
    const id = load<u32>(threadColumn + 4 * row);
    if (id !== lane.thread.id) lane = laneOf(id);
    const event = lane.queue.push();
    readRow(row, event);
    submit(lane, event);
  }
}

const current = new Event();

function runStretch(thread: Thread, first: usize, end: usize): void {
  const skims = canSkim(thread);
  for (let row = first; row < end; row++) {
    if (skims) row = skimHits(thread, row, end);
    if (row === end) break;
    readRow(row, current);
    execute(thread, current);
  }
}

/** The same for a trace of one thread, which needs no queue. */
export function runRows(rows: usize): void {
  const thread = laneOf(load<u32>(threadColumn)).thread;
  const warming = warmingPays(rows);
  const step = warming ? WARM_ROWS : rows;
  for (let first: usize = 0; first < rows; first += step) {
    const end = min(first + step, rows);
    if (warming) warm(thread.core, first, end);
    runStretch(thread, first, end);
  }
}

/** Runs what is still queued, and hands the results to the host. */
export function finish(): void {
  runQueued(0);
  let end: f64 = 0;
  for (let index = 0; index < lanes.length; index++) {
    const thread = lanes[index].thread;
    finishWrites(thread);
    thread.settleAccount();
    thread.timeline.report(thread.id);
    emitAccount('threads', thread.id, changetype<usize>(thread.account));
    emit('unfinished', thread.id, 'operations', unfinishedOperations(thread));
    end = max(end, thread.now());
  }
  reportCaches();
  reportMemory(end);
  reportOperations();
  reportSites();
  reportDroppedSyncs();
  reportConflicts();
  reportAdaptivePages();
}
