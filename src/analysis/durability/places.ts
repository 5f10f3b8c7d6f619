import { InputError } from '../../support/errors.js';
import { halvesOf, Stretches } from '../../support/stretches.js';
import { parseRegionLabel } from '../../trace/regions.js';
import type { Path, Policy } from './policy.js';

// A place is a byte of PM, whatever address it is seen at: a file's 4 GiB chunk, numbered as met, and an offset in it.
// Unlike a 64-bit address, it fits in a JavaScript number.

const CHUNK = 2 ** 32;
const MOST_CHUNKS = 2 ** 21 - 1;
const TOP = 1n << 64n;
const PAGE = 4096n;

/** What named regions map. Regions with no name all show one file, in which a position is an address. */
export interface PmFile {
  index: number;
  name: string;
  /** Position minus file offset. It keeps lines aligned when a region's address and offset are not. */
  skew: bigint;
  chunks: Map<number, number>;
}

export interface Mapping {
  id: number;
  file: PmFile;
  path: Path;
  start: bigint;
  /** 0 for the memory of a trace without regions. */
  size: number;
  /** Position minus address, modulo 2^64, and its two halves. */
  shift: bigint;
  shiftLow: number;
  shiftHigh: number;
}

/** The positions [from, to) of a file. */
export interface Extent {
  file: PmFile;
  from: bigint;
  to: bigint;
}

/** What a mapping shows at the addresses [start, end), which are all of its own unless told. */
export function extentOf(mapping: Mapping, start = mapping.start, end = start + BigInt(mapping.size)): Extent {
  const from = BigInt.asUintN(64, start + mapping.shift);
  return { file: mapping.file, from, to: from + end - start };
}

/** Lays the files end to end, so that one `Stretches` can hold something about the positions of them all. */
export function keyOf({ index }: PmFile, position: bigint): bigint {
  return BigInt(index) * TOP + (position < TOP ? position : TOP);
}

/** Translates a trace's addresses to places. */
export class Places {
  readonly mappings: Mapping[] = [];
  /** What `seek` found: the mapping (none for DRAM), the place, and for how many bytes both hold. */
  mapping: Mapping | undefined;
  place = 0;
  extent = 0;
  private byAddress: Stretches<Mapping | undefined>;
  /** By `keyOf`, at how many addresses a position is mapped. */
  private readonly views = new Stretches(0);
  private hasRegions = false;
  private readonly files = new Map<string, PmFile>();
  private readonly chunks: { file: PmFile; high: number }[] = [];
  private lastFile: PmFile | undefined;
  private lastHigh = 0;
  private lastChunk = 0;

  constructor(
    private readonly policy: Policy,
    unmapped: 'pm' | 'dram',
  ) {
    this.byAddress = new Stretches(unmapped === 'pm' ? this.newMapping('', 0n, 0, 0n) : undefined);
  }

  /** Looks up the address with these halves, plus `offset`. */
  seek(addressLow: number, addressHigh: number, offset: number): void {
    const carry = Math.floor((addressLow + offset) / CHUNK);
    const low = addressLow + offset - carry * CHUNK;
    const high = addressHigh + carry;
    const { value, next } = this.byAddress.at(low, high);
    const mapping = high < CHUNK ? value : undefined;
    this.mapping = mapping;
    this.extent = next ? (next.high - high) * CHUNK + next.low - low : Infinity;
    if (!mapping) return;
    const sum = low + mapping.shiftLow;
    const inChunk = sum >>> 0;
    this.place =
      this.chunkOf(mapping.file, (high + mapping.shiftHigh + (sum >= CHUNK ? 1 : 0)) >>> 0) * CHUNK + inChunk;
    this.extent = Math.min(this.extent, CHUNK - inChunk);
  }

  /** Both return what is no longer mapped anywhere. */
  map(start: bigint, size: number, label: string, fileOffset: bigint): Extent[] {
    if (!this.hasRegions) this.byAddress = new Stretches<Mapping | undefined>(undefined);
    this.hasRegions = true;
    const isDram = parseRegionLabel(label).memory === 'dram';
    return this.assign(start, size, isDram || size === 0 ? undefined : this.newMapping(label, start, size, fileOffset));
  }

  unmap(start: bigint, size: number): Extent[] {
    return this.hasRegions ? this.assign(start, size, undefined) : [];
  }

  /** An extent as ranges of places. */
  *rangesOf({ file, from, to }: Extent): Iterable<[number, number]> {
    while (from < to) {
      const inChunk = Number(from & 0xffffffffn);
      const bytes = Math.min(Number(to - from), CHUNK - inChunk);
      const place = this.chunkOf(file, Number(from >> 32n)) * CHUNK + inChunk;
      yield [place, place + bytes];
      from += BigInt(bytes);
    }
  }

  positionOf(place: number): bigint {
    return (BigInt(this.chunks[Math.floor(place / CHUNK)].high) << 32n) | BigInt(place % CHUNK);
  }

  addressOf(mapping: number, place: number): bigint {
    return BigInt.asUintN(64, this.positionOf(place) - this.mappings[mapping].shift);
  }

  private chunkOf(file: PmFile, high: number): number {
    if (file === this.lastFile && high === this.lastHigh) return this.lastChunk;
    if (!file.chunks.has(high)) file.chunks.set(high, this.chunks.push({ file, high }) - 1);
    if (this.chunks.length > MOST_CHUNKS) {
      throw new InputError(`the trace's PM is spread over more than the limit of ${MOST_CHUNKS} areas of 4 GiB`);
    }
    this.lastFile = file;
    this.lastHigh = high;
    this.lastChunk = file.chunks.get(high) as number;
    return this.lastChunk;
  }

  private newMapping(label: string, start: bigint, size: number, fileOffset: bigint): Mapping {
    const region = parseRegionLabel(label);
    const { name } = region;
    const skew = name ? BigInt.asUintN(64, start - fileOffset) % PAGE : 0n;
    const file = this.files.get(name) ?? { index: this.files.size, name, skew, chunks: new Map() };
    if (this.files.set(name, file).size > MOST_CHUNKS) {
      throw new InputError(`the trace maps more than the limit of ${MOST_CHUNKS} files`);
    }
    if ((file.skew - skew) % BigInt(this.policy.lineBytes) !== 0n) {
      throw new InputError(`two regions map ${name} so that its cache lines do not coincide`);
    }
    const shift = name ? BigInt.asUintN(64, fileOffset + file.skew - start) : 0n;
    const [shiftLow, shiftHigh] = halvesOf(shift);
    const path = this.policy.pathOf(region);
    const mapping = { id: this.mappings.length, file, path, start, size, shift, shiftLow, shiftHigh };
    this.mappings.push(mapping);
    return mapping;
  }

  private assign(start: bigint, size: number, mapping: Mapping | undefined): Extent[] {
    const end = start + BigInt(size) < TOP ? start + BigInt(size) : TOP;
    const replaced = this.byAddress
      .within(start, end)
      .flatMap(({ from, to, value }) => (value ? [extentOf(value, from, to)] : []));
    this.byAddress.change(start, end, () => mapping);
    if (mapping) this.countViews(extentOf(mapping, start, end), 1);
    for (const extent of replaced) this.countViews(extent, -1);
    return replaced.flatMap((extent) => this.unseenParts(extent));
  }

  private countViews({ file, from, to }: Extent, added: number): void {
    this.views.change(keyOf(file, from), keyOf(file, to), (views) => views + added);
  }

  private unseenParts({ file, from, to }: Extent): Extent[] {
    const first = keyOf(file, 0n);
    return this.views
      .within(keyOf(file, from), keyOf(file, to))
      .filter(({ value }) => value === 0)
      .map((range) => ({ file, from: range.from - first, to: range.to - first }));
  }
}
