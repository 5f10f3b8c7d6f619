import { Kind } from '../../../trace/kinds';
import { approach } from '../core/chains';
import { execute, loadDirectly, storeDirectly } from '../core/execute';
import { Thread } from '../core/thread';
import {
  chainColumn,
  coversLine,
  depColumn,
  directLineOf,
  GROUP_ROWS,
  gapColumn,
  kindColumn,
  NOT_DIRECT,
  readRow,
  siteColumn,
  threadColumn,
  waitColumn,
} from './columns';
import { Event } from './event';
import { laneOf } from './lanes';
import { skim, skimsMisses, startSkimming } from './skim';
import { warmingRowsPays, warmRows } from './warm';

const current = new Event();

function executeRow(thread: Thread, row: usize): void {
  readRow(row, current);
  execute(thread, current);
}

function runStretch(thread: Thread, first: usize, end: usize): void {
  for (let row = first; row < end; row++) {
    const line = directLineOf(row);
    if (line === NOT_DIRECT) {
      executeRow(thread, row);
      continue;
    }
    thread.site = load<u32>(siteColumn + 4 * row);
    approach(
      thread,
      load<u32>(gapColumn + 4 * row),
      load<u32>(chainColumn + 4 * row),
      load<u16>(waitColumn + 2 * row),
      1,
    );
    const dep = load<u8>(depColumn + row);
    if (load<u8>(kindColumn + row) === Kind.Load) loadDirectly(thread, line, dep);
    else storeDirectly(thread, line, coversLine(row), dep);
  }
}

function skimStretch(thread: Thread, first: usize, end: usize): void {
  for (let row = first; row < end; row++) {
    row = skim(thread, row, end);
    if (row < end) runStretch(thread, row, row + 1);
  }
}

/** Runs the rows now in the columns. A trace of one thread needs no queue. */
export function runRows(rows: usize): void {
  const thread = laneOf(load<u32>(threadColumn)).thread;
  const skimming = startSkimming(thread);
  const warming = !skimsMisses && warmingRowsPays(rows);
  const step = warming ? GROUP_ROWS : rows;
  for (let first: usize = 0; first < rows; first += step) {
    const end = min(first + step, rows);
    if (warming) warmRows(thread.core, first, end);
    if (skimming) skimStretch(thread, first, end);
    else runStretch(thread, first, end);
  }
}
