import { Kind } from '../../../trace/kinds';
import {
  chainColumn,
  coversLine,
  depColumn,
  directLineOf,
  gapColumn,
  kindColumn,
  NOT_DIRECT,
  readRow,
  siteColumn,
  threadColumn,
  waitColumn,
} from './columns';
import { ACCESS_BYTES, EVENT_BYTES } from './event-queue';
import { Lane, laneOf } from './lanes';
import { submit } from './scheduler';
import { syncObject } from './sync-objects';

function queueEvent(lane: Lane, row: usize): void {
  const entry = lane.queue.push(EVENT_BYTES);
  const event = entry.event();
  entry.setEvent();
  readRow(row, event);
  if (event.kind === Kind.Acquire) event.label = syncObject(event.address).queued;
  else if (event.kind === Kind.Release) event.label = syncObject(event.address).queued++;
}

// @inline
function queueRow(lane: Lane, row: usize): void {
  const gap = load<u32>(gapColumn + 4 * row);
  const chain = load<u32>(chainColumn + 4 * row);
  const wait = <u32>load<u16>(waitColumn + 2 * row);
  const line = (gap | chain | wait) <= u8.MAX_VALUE ? directLineOf(row) : NOT_DIRECT;
  if (line === NOT_DIRECT) {
    queueEvent(lane, row);
    return;
  }
  const entry = lane.queue.push(ACCESS_BYTES);
  entry.setAccess(line, load<u8>(kindColumn + row) === Kind.Store, coversLine(row));
  entry.site = load<u32>(siteColumn + 4 * row);
  entry.gap = <u8>gap;
  entry.chain = <u8>chain;
  entry.wait = <u8>wait;
  entry.dep = load<u8>(depColumn + row);
}

/** Takes the rows now in the columns, from any number of threads. */
export function queueRows(rows: usize): void {
  let id = load<u32>(threadColumn);
  let lane = laneOf(id);
  for (let row: usize = 0; row < rows; row++) {
    if (load<u32>(threadColumn + 4 * row) !== id) {
      id = load<u32>(threadColumn + 4 * row);
      lane = laneOf(id);
    }
    queueRow(lane, row);
    submit(lane);
  }
}
