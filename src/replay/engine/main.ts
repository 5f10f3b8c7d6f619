// The replay engine, in AssemblyScript. One instance replays one trace on one machine, and frees nothing.

import { reportCaches } from './caches/levels';
import { reportConflicts } from './core/persistency';
import { finishWrites, reportDroppedSyncs } from './core/syncs';
import { reportAdaptivePages } from './core/uncached';
import { emit, emitAccount } from './host';
import { reportMemory } from './memory/controller';
import { reportOperations, unfinishedOperations } from './metrics/operations';
import { reportSites } from './metrics/profile';
import { lanes } from './schedule/lanes';
import { runQueued } from './schedule/scheduler';

export { addPair } from './metrics/objects';
export {
  addrColumn,
  chainColumn,
  depColumn,
  flagsColumn,
  gapColumn,
  kindColumn,
  labelColumn,
  ROWS,
  siteColumn,
  sizeColumn,
  threadColumn,
  waitColumn,
} from './schedule/columns';
export { queueRows } from './schedule/many-threads';
export { runRows } from './schedule/one-thread';

/** Runs what is still queued, and hands the results to the host. */
export function finish(): void {
  runQueued(0);
  let end: f64 = 0;
  for (let index = 0; index < lanes.length; index++) {
    const thread = lanes[index].thread;
    finishWrites(thread);
    thread.settleAccount();
    thread.timeline.report(thread.id, lanes.length);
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
