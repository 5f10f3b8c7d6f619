import { setWarmedAhead } from '../caches/hierarchy';
import { approach } from '../core/chains';
import { accessDirectly, execute, isDirect } from '../core/execute';
import { Thread } from '../core/thread';
import {
  addrColumn,
  chainColumn,
  depColumn,
  followsRegions,
  gapColumn,
  kindColumn,
  readRow,
  siteColumn,
  sizeColumn,
  spaceOfRow,
  threadColumn,
  waitColumn,
} from './columns';
import { Event } from './event';
import { laneOf } from './lanes';
import { canSkim, skimHits } from './skim';
import { WARM_ROWS, warm, warmingPays } from './warm';

const current = new Event();

function runStretch(thread: Thread, first: usize, end: usize, maySkim: bool): void {
  const skims = maySkim && canSkim(thread);
  for (let row = first; row < end; row++) {
    if (skims) row = skimHits(thread, row, end);
    if (row === end) break;
    const address = load<u64>(addrColumn + 8 * row);
    const kind = load<u8>(kindColumn + row);
    const size = load<f64>(sizeColumn + 8 * row);
    const space = spaceOfRow(row, address);
    thread.site = load<u32>(siteColumn + 4 * row);
    if (isDirect(kind, space, address, size)) {
      approach(
        thread,
        load<u32>(gapColumn + 4 * row),
        load<u32>(chainColumn + 4 * row),
        load<u16>(waitColumn + 2 * row),
      );
      accessDirectly(thread, kind, space, address, size, load<u8>(depColumn + row));
    } else {
      readRow(row, current);
      execute(thread, current);
    }
  }
}

/** Runs the rows now in the columns. A trace of one thread needs no queue. */
export function runRows(rows: usize): void {
  const thread = laneOf(load<u32>(threadColumn)).thread;
  const warming = warmingPays(rows);
  setWarmedAhead(warming);
  const maySkim = followsRegions(rows);
  const step = warming ? WARM_ROWS : rows;
  for (let first: usize = 0; first < rows; first += step) {
    const end = min(first + step, rows);
    if (warming) warm(thread.core, first, end);
    runStretch(thread, first, end, maySkim);
  }
}
