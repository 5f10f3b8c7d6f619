import { Slot } from '../../codes';
import { count, DRAM_LINE, linesShift } from '../settings';
import { Table } from '../structures/table';
import { chargeSite } from './profile';

// The host numbers the pairs of a site and an object, and sends these in the place of sites. So stalls are
// booked by object with no work here. Media writes come long after their stores, and need to be traced back.

const BLOCK_SHIFT: u64 = linesShift('pm.blockBytes');
const BLOCK_BYTES: f64 = count('pm.blockBytes');

const siteOfPair: u32[] = [];
/** For 64 blocks at a time, the address of their latest writers' pairs. */
const writers = new Table(8);

let hasObjects = false;

export function addPair(site: u32): void {
  siteOfPair.push(site);
  hasObjects = true;
}

// @inline
export function siteOf(pair: u32): u32 {
  return hasObjects ? siteOfPair[pair] : pair;
}

function writerOf(block: u64): usize {
  const record = writers.obtain(block >> 6);
  if (!load<usize>(record)) store<usize>(record, heap.alloc(64 * 4));
  return load<usize>(record) + 4 * <usize>(block & 63);
}

// @inline
export function noteWriter(pair: u32, line: u64): void {
  if (hasObjects && !(line & DRAM_LINE)) store<u32>(writerOf(line >> BLOCK_SHIFT), pair);
}

// @inline
export function chargeBlocksRead(pair: u32, blocks: f64): void {
  if (hasObjects && blocks > 0) chargeSite(pair, Slot.MediaRead, blocks * BLOCK_BYTES);
}

/** For PM's blocks only. A partial one is read first. */
// @inline
export function chargeBlockWritten(block: u64, isPartial: bool): void {
  if (!hasObjects) return;
  const pair = load<u32>(writerOf(block));
  chargeSite(pair, Slot.MediaWrite, BLOCK_BYTES);
  if (isPartial) chargeSite(pair, Slot.MediaRead, BLOCK_BYTES);
}
