import { Flag, Kind } from '../../../trace/kinds';
import { Space } from '../../codes';
import { DIRECT_ACCESS } from '../core/execute';
import { spaceOfRegion } from '../host';
import { DRAM_LINE, LINE_BYTES, LINE_SHIFT } from '../settings';
import { AddressMap } from './address-map';
import { Event } from './event';

// Where the host puts events. They are few enough to stay in its processor's cache until they have run.

export const ROWS: i32 = 4096;
/** Rows that are looked over together before they run. */
export const GROUP_ROWS: usize = 64;
export const threadColumn: usize = memory.data(4 * ROWS, 64);
export const kindColumn: usize = memory.data(ROWS, 64);
export const addrColumn: usize = memory.data(8 * ROWS, 64);
export const sizeColumn: usize = memory.data(8 * ROWS, 64);
export const siteColumn: usize = memory.data(4 * ROWS, 64);
export const gapColumn: usize = memory.data(4 * ROWS, 64);
export const depColumn: usize = memory.data(ROWS, 64);
export const chainColumn: usize = memory.data(4 * ROWS, 64);
export const waitColumn: usize = memory.data(2 * ROWS, 64);
export const flagsColumn: usize = memory.data(ROWS, 64);
export const labelColumn: usize = memory.data(4 * ROWS, 64);

export const addressMap = new AddressMap();
export const NOT_DIRECT: u64 = u64.MAX_VALUE;
const WHOLE_LINE: f64 = LINE_BYTES;

// @inline
function spaceOfRow(row: usize, address: u64): Space {
  return load<u8>(flagsColumn + row) & Flag.Dram ? Space.Dram : addressMap.spaceOf(address);
}

/** The row's line if `loadDirectly` or `storeDirectly` can stand for `execute`, as for most rows; else `NOT_DIRECT`. */
// @inline
export function directLineOf(row: usize): u64 {
  if (load<u8>(kindColumn + row) > <u8>Kind.Store || !DIRECT_ACCESS) return NOT_DIRECT;
  const address = load<u64>(addrColumn + 8 * row);
  const space = spaceOfRow(row, address);
  const room = LINE_BYTES - (<i32>address & (LINE_BYTES - 1));
  if (space > Space.Dram || load<f64>(sizeColumn + 8 * row) > <f64>room) return NOT_DIRECT;
  return (address >> LINE_SHIFT) | (<u64>space * DRAM_LINE);
}

// @inline
export function coversLine(row: usize): bool {
  return load<f64>(sizeColumn + 8 * row) === WHOLE_LINE;
}

/** Rows must be read in order, since regions take effect as they are read. */
// @inline
export function readRow(row: usize, event: Event): void {
  const kind = <Kind>load<u8>(kindColumn + row);
  event.kind = <u8>kind;
  event.address = load<u64>(addrColumn + 8 * row);
  event.size = load<f64>(sizeColumn + 8 * row);
  event.gap = load<u32>(gapColumn + 4 * row);
  event.site = load<u32>(siteColumn + 4 * row);
  event.label = load<u32>(labelColumn + 4 * row);
  event.dep = load<u8>(depColumn + row);
  event.chain = load<u32>(chainColumn + 4 * row);
  event.wait = load<u16>(waitColumn + 2 * row);
  event.flags = load<u8>(flagsColumn + row);
  // A lookup for a row that has no place would only lose the stretch that the next access needs.
  const hasPlace = kind <= Kind.Flush || kind === Kind.Msync || kind === Kind.Invalidate || kind === Kind.Fault;
  event.space = <u8>Space.Dram;
  if (hasPlace) event.space = <u8>spaceOfRow(row, event.address);
  else if (kind === Kind.Region)
    addressMap.assign(event.address, event.lastAddress(), spaceOfRegion(event.label, event.size));
  else if (kind === Kind.Unmap) addressMap.unmap(event.address, event.lastAddress());
}
