import { Slot, Tag } from '../../codes';
import { count, DRAM_LINE, linesShift } from '../settings';
import { Table } from '../structures/table';
import { chargeSite } from './profile';

// The host gives each pair of a site and an object a tag, which it sends in the place of the site. So stalls are
// booked by object with no work here. Media writes come long after their stores, and need to be traced back.

const BLOCK_SHIFT: u64 = linesShift('pm.blockBytes');
const BLOCK_BYTES: f64 = count('pm.blockBytes');

const siteOfTag: u32[] = [];
/** For 64 blocks at a time, the address of their latest writers' tags. */
const writers = new Table(8);

export let hasObjects = false;

export function addTag(site: u32): void {
  siteOfTag.push(site);
  hasObjects = true;
}

// @inline
export function siteOf(tag: u32): u32 {
  return tag < <u32>Tag.First ? tag : siteOfTag[tag - Tag.First];
}

function writerOf(block: u64): usize {
  const record = writers.obtain(block >> 6);
  if (!load<usize>(record)) store<usize>(record, heap.alloc(64 * 4));
  return load<usize>(record) + 4 * <usize>(block & 63);
}

// @inline
export function noteWriter(tag: u32, line: u64): void {
  if (hasObjects && !(line & DRAM_LINE)) store<u32>(writerOf(line >> BLOCK_SHIFT), tag);
}

// @inline
export function chargeBlocksRead(tag: u32, blocks: f64): void {
  if (hasObjects && blocks > 0) chargeSite(tag, Slot.MediaRead, blocks * BLOCK_BYTES);
}

/** For PM's blocks only. A partial one is read first. */
// @inline
export function chargeBlockWritten(block: u64, isPartial: bool): void {
  if (!hasObjects) return;
  const tag = load<u32>(writerOf(block));
  chargeSite(tag, Slot.MediaWrite, BLOCK_BYTES);
  if (isPartial) chargeSite(tag, Slot.MediaRead, BLOCK_BYTES);
}
