import { basename } from 'node:path';
import { countUpTo } from '../../support/columns.js';
import { Stretches } from '../../support/stretches.js';
import { HEAP_NAME } from '../../trace/regions.js';
import { type Extent, extentOf, keyOf, type Mapping, type Places } from '../durability/places.js';
import type { Atoms } from './atoms.js';
import { type FirstContents, PAGE_BYTES, pageOf } from './first-contents.js';
import { MappingHistory } from './mapping-history.js';

/** Without regions, an image starts at address 0 if it then stays below this size. */
const FROM_ZERO_BELOW = 2n ** 30n;

/** What one file of a crash image holds: a mapped file from its start, or a region that has no name. */
export interface Pool {
  /** The region's name; empty if it has none, and `[heap]` for PM that is no file. */
  name: string;
  /** The address of its first byte, as it was first mapped. */
  address: bigint;
  size: number;
}

/** A stretch of a pool whose places are consecutive. */
export interface PoolPart {
  pool: Pool;
  offset: number;
  place: number;
  size: number;
}

const max = (a: bigint, b: bigint): bigint => (a > b ? a : b);
const min = (a: bigint, b: bigint): bigint => -max(-a, -b);

/** A file's pool starts where the file does, wherever it is mapped from. */
function poolExtentOf(mapping: Mapping): Extent {
  const extent = extentOf(mapping);
  const { name, skew } = mapping.file;
  return name && name !== HEAP_NAME ? { ...extent, from: skew } : extent;
}

function extentsOf(places: Places, atoms: Atoms, initial: FirstContents): { extent: Extent; shift: bigint }[] {
  const found: { extent: Extent; shift: bigint }[] = [];
  // By position, the first of those that holds it.
  const holders = new Stretches(Infinity);
  for (const mapping of places.mappings.filter(({ size }) => size > 0)) {
    const extent = poolExtentOf(mapping);
    const [from, to] = [keyOf(extent.file, extent.from), keyOf(extent.file, extent.to)];
    const index = holders.within(from, to).reduce((first, { value }) => Math.min(first, value), found.length);
    holders.change(from, to, (holder) => Math.min(holder, index));
    const known = found[index]?.extent;
    if (known) Object.assign(known, { from: min(known.from, extent.from), to: max(known.to, extent.to) });
    else found.push({ extent, shift: mapping.shift });
  }
  if (found.length > 0 || places.mappings.length === 0) return found;
  const pages = new Set(initial.pages());
  for (let atom = 0; atom < atoms.length; atom++) pages.add(pageOf(atoms.place[atom]));
  const starts = [...pages].map((page) => places.positionOf(page * PAGE_BYTES));
  const to = starts.reduce(max, 0n) + BigInt(PAGE_BYTES);
  const from = to <= FROM_ZERO_BELOW ? 0n : starts.reduce(min);
  return [{ extent: { file: places.mappings[0].file, from, to }, shift: 0n }];
}

/** The pools of a trace in the order in which they were mapped, and where their bytes are among the places. */
export class Pools {
  readonly all: Pool[] = [];
  /** Those that can be written to a file, each with its name: that of the mapped file where it is a plain one. */
  readonly files = new Map<string, Pool>();
  readonly mappings: MappingHistory;
  private readonly extents = new Map<Pool, Extent>();
  private readonly parts = new Map<Pool, PoolPart[]>();

  constructor(
    readonly places: Places,
    atoms: Atoms,
    initial: FirstContents,
  ) {
    this.mappings = new MappingHistory(places);
    for (const { extent, shift } of extentsOf(places, atoms, initial)) {
      const { name } = extent.file;
      const pool = { name, address: BigInt.asUintN(64, extent.from - shift), size: Number(extent.to - extent.from) };
      this.all.push(pool);
      this.extents.set(pool, extent);
      if (name === HEAP_NAME) continue;
      let file = basename(name)
        .replace(/[^\p{L}\p{N}._+-]/gu, '_')
        .replace(/^\.*$/, 'image')
        .slice(-100);
      while (this.files.has(file)) file = `${this.files.size + 1}-${file}`;
      this.files.set(file, pool);
    }
  }

  /** The files that the trace mapped, which no image may take the place of. */
  get mappedPaths(): string[] {
    return this.all.flatMap(({ name }) => name || []);
  }

  partsOf(pool: Pool): PoolPart[] {
    let parts = this.parts.get(pool);
    if (parts) return parts;
    parts = [];
    let offset = 0;
    for (const [place, end] of this.places.rangesOf(this.extents.get(pool) as Extent)) {
      parts.push({ pool, offset, place, size: end - place });
      offset += end - place;
    }
    this.parts.set(pool, parts);
    return parts;
  }

  /** The parts of the bytes [from, to) of a pool. */
  partsIn(pool: Pool, from: number, to: number): PoolPart[] {
    return this.partsOf(pool).flatMap(({ offset, place, size }) => {
      const [first, end] = [Math.max(from, offset), Math.min(to, offset + size)];
      return first < end ? [{ pool, offset: first, place: place + first - offset, size: end - first }] : [];
    });
  }

  /** Tells what any pool has of some pages, each by its number; ascending by offset. */
  partsOnPages(pages: Iterable<number>): (pool: Pool) => Iterable<PoolPart> {
    const ascending = Float64Array.from(pages).sort();
    return (pool) => this.partsOnAscending(pool, ascending);
  }

  private *partsOnAscending(pool: Pool, pages: Float64Array): Iterable<PoolPart> {
    for (const { offset, place, size } of this.partsOf(pool)) {
      for (let index = countUpTo(pages, pageOf(place) - 1); pages[index] * PAGE_BYTES < place + size; index++) {
        const start = pages[index] * PAGE_BYTES;
        const [first, end] = [Math.max(place, start), Math.min(place + size, start + PAGE_BYTES)];
        yield { pool, offset: offset + first - place, place: first, size: end - first };
      }
    }
  }
}
