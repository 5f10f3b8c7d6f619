import { Kind } from '../../../trace/kinds';
import { spaceOfRegion } from '../host';
import { AddressMap } from './address-map';
import { Event } from './event';

// Where the host puts a batch of events.

export const ROWS: i32 = 65536;
export const threadColumn: usize = heap.alloc(4 * ROWS);
export const kindColumn: usize = heap.alloc(ROWS);
export const addrColumn: usize = heap.alloc(8 * ROWS);
export const sizeColumn: usize = heap.alloc(8 * ROWS);
export const siteColumn: usize = heap.alloc(4 * ROWS);
export const gapColumn: usize = heap.alloc(4 * ROWS);
export const depColumn: usize = heap.alloc(ROWS);
export const flagsColumn: usize = heap.alloc(ROWS);
export const labelColumn: usize = heap.alloc(4 * ROWS);

export const addressMap = new AddressMap();

/** Rows must be read in order, since regions take effect as they are read. */
// @inline
export function readRow(row: usize, event: Event): void {
  const kind = load<u8>(kindColumn + row);
  event.kind = kind;
  event.address = load<u64>(addrColumn + 8 * row);
  event.size = load<f64>(sizeColumn + 8 * row);
  event.gap = load<u32>(gapColumn + 4 * row);
  event.site = load<u32>(siteColumn + 4 * row);
  event.label = load<u32>(labelColumn + 4 * row);
  event.dep = load<u8>(depColumn + row);
  event.flags = load<u8>(flagsColumn + row);
  event.space = <u8>addressMap.spaceOf(event.address);
  if (kind === Kind.Region)
    addressMap.assign(event.address, event.lastAddress(), spaceOfRegion(event.label, event.size));
  else if (kind === Kind.Unmap) addressMap.unmap(event.address, event.lastAddress());
}
