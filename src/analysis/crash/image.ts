import { InputError } from '../../support/errors.js';
import { hex } from '../../trace/batch.js';
import type { Extent, Mapping } from '../durability/places.js';
import type { History } from './history.js';
import { PAGE_BYTES, type SparseMemory } from './memory.js';

/** Without regions, an image starts at address 0 if it then stays below this size. */
const FROM_ZERO_BELOW = 2n ** 30n;

/** What one file of a crash image holds: a mapped file from its start, or a region that has no name. */
export interface Pool {
  /** The region's name; empty if it has none. */
  name: string;
  /** The address of its first byte, as it was first mapped. */
  address: bigint;
  size: number;
}

export interface PoolPage {
  offset: number;
  /** Not to be changed. */
  bytes: Uint8Array;
}

const max = (a: bigint, b: bigint): bigint => (a > b ? a : b);
const min = (a: bigint, b: bigint): bigint => -max(-a, -b);

function extentOf({ file, start, size, shift }: Mapping): Extent {
  const from = BigInt.asUintN(64, start + shift);
  return { file, from: file.name ? file.skew : from, to: from + BigInt(size) };
}

/** The pools of a history in the order in which they were mapped, with the part of a file that each is. */
export function poolsOf({ places, atoms, initial }: History): Map<Pool, Extent> {
  const found: { extent: Extent; shift: bigint }[] = [];
  for (const mapping of places.mappings.filter(({ size }) => size > 0)) {
    const extent = extentOf(mapping);
    const known = found.find(
      ({ extent: { file, from, to } }) => file === extent.file && from < extent.to && extent.from < to,
    );
    if (!known) found.push({ extent, shift: mapping.shift });
    else
      Object.assign(known.extent, {
        from: min(known.extent.from, extent.from),
        to: max(known.extent.to, extent.to),
      });
  }
  if (found.length === 0 && places.mappings.length > 0) {
    const pages = new Set(initial.pagePlaces());
    for (let atom = 0; atom < atoms.length; atom++) pages.add(atoms.place[atom] - (atoms.place[atom] % PAGE_BYTES));
    const starts = [...pages].map((place) => places.positionOf(place));
    const to = starts.reduce(max, 0n) + BigInt(PAGE_BYTES);
    const from = to <= FROM_ZERO_BELOW ? 0n : starts.reduce(min);
    found.push({ extent: { file: places.mappings[0].file, from, to }, shift: 0n });
  }
  return new Map(
    found.map(({ extent, shift }) => [
      {
        name: extent.file.name,
        address: BigInt.asUintN(64, extent.from - shift),
        size: Number(extent.to - extent.from),
      },
      extent,
    ]),
  );
}

/** What PM holds after a crash. It is a view that the search reuses, so copy what you keep. */
export class CrashImage {
  constructor(
    private readonly history: History,
    private readonly extents: ReadonlyMap<Pool, Extent>,
    private readonly memory: SparseMemory,
  ) {}

  get pools(): Pool[] {
    return [...this.extents.keys()];
  }

  /** The bytes at an address of the trace, in the latest region that held it. */
  read(address: number | bigint, size: number): Uint8Array {
    const { places } = this.history;
    const start = BigInt(address);
    const mapping =
      places.mappings.findLast((known) => known.start <= start && start < known.start + BigInt(known.size)) ??
      places.mappings.find((known) => known.size === 0);
    if (!mapping) throw new InputError(`${hex(start)} is not in PM`);
    const from = BigInt.asUintN(64, start + mapping.shift);
    const bytes = new Uint8Array(size);
    let done = 0;
    for (const [first, end] of places.rangesOf({ file: mapping.file, from, to: from + BigInt(size) })) {
      for (let place = first; place < end; ) {
        const inPage = place % PAGE_BYTES;
        const part = this.memory.page(place).subarray(inPage, inPage + end - place);
        bytes.set(part, done);
        done += part.length;
        place += part.length;
      }
    }
    return bytes;
  }

  /** The 8 bytes at an address, as a little-endian number. */
  word(address: number | bigint): bigint {
    return new DataView(this.read(address, 8).buffer).getBigUint64(0, true);
  }

  /** The parts of a pool that may hold anything but zeros, ascending. */
  pages(pool: Pool): PoolPage[] {
    const all = this.memory.pagePlaces();
    const pages: PoolPage[] = [];
    let done = 0;
    for (const [from, to] of this.history.places.rangesOf(this.extents.get(pool) as Extent)) {
      for (const place of all) {
        if (place + PAGE_BYTES <= from || place >= to) continue;
        const first = Math.max(place, from);
        pages.push({ offset: done + first - from, bytes: this.memory.page(place).subarray(first - place, to - place) });
      }
      done += to - from;
    }
    return pages;
  }
}
