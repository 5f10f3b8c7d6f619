import { InputError } from '../../support/errors.js';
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

/** Holds from its start to the next one's. */
interface Stretch {
  start: bigint;
  low: number;
  high: number;
  mapping: Mapping | undefined;
}

function stretch(start: bigint, mapping: Mapping | undefined): Stretch {
  return { start, low: Number(start & 0xffffffffn), high: Number(start >> 32n), mapping };
}

/** The positions [from, to) of a file. */
export interface Extent {
  file: PmFile;
  from: bigint;
  to: bigint;
}

/** Translates a trace's addresses to places. */
export class Places {
  readonly mappings: Mapping[] = [];
  /** What `seek` found: the mapping (none for DRAM), the place, and for how many bytes both hold. */
  mapping: Mapping | undefined;
  place = 0;
  extent = 0;
  private stretches: Stretch[];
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
    this.stretches = [stretch(0n, unmapped === 'pm' ? this.newMapping('', 0n, 0, 0n) : undefined)];
  }

  /** Looks up the address with these halves, plus `offset`. */
  seek(addressLow: number, addressHigh: number, offset: number): void {
    const carry = Math.floor((addressLow + offset) / CHUNK);
    const low = addressLow + offset - carry * CHUNK;
    const high = addressHigh + carry;
    const { stretches } = this;
    let index = 0;
    for (let end = stretches.length; end - index > 1; ) {
      const middle = (index + end) >> 1;
      const candidate = stretches[middle];
      if (candidate.high < high || (candidate.high === high && candidate.low <= low)) index = middle;
      else end = middle;
    }
    const next = index + 1 < stretches.length ? stretches[index + 1] : undefined;
    const mapping = high < CHUNK ? stretches[index].mapping : undefined;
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
    if (!this.hasRegions) this.stretches = [stretch(0n, undefined)];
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

  /** The id of the first mapping that showed a place of this one. */
  firstMappingOf({ id, file }: Mapping, place: number): number {
    const shows = (known: Mapping): boolean => {
      const offset = this.addressOf(known.id, place) - known.start;
      return offset >= 0n && offset < BigInt(known.size);
    };
    return this.mappings.find((known) => known.file === file && shows(known))?.id ?? id;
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
    const file = this.files.get(name) ?? { name, skew, chunks: new Map() };
    this.files.set(name, file);
    if ((file.skew - skew) % BigInt(this.policy.lineBytes) !== 0n) {
      throw new InputError(`two regions map ${name} so that its cache lines do not coincide`);
    }
    const shift = name ? BigInt.asUintN(64, fileOffset + file.skew - start) : 0n;
    const { low: shiftLow, high: shiftHigh } = stretch(shift, undefined);
    const path = this.policy.pathOf(region);
    const mapping = { id: this.mappings.length, file, path, start, size, shift, shiftLow, shiftHigh };
    this.mappings.push(mapping);
    return mapping;
  }

  private assign(start: bigint, size: number, mapping: Mapping | undefined): Extent[] {
    if (size === 0) return [];
    const end = start + BigInt(size);
    const replaced = this.extentsIn(start, end);
    const resumed = this.stretches.findLast((known) => known.start <= end)?.mapping;
    this.stretches = [
      ...this.stretches.filter((known) => known.start < start),
      stretch(start, mapping),
      ...(end < TOP ? [stretch(end, resumed)] : []),
      ...this.stretches.filter((known) => known.start > end),
    ].filter((known, index, all) => index === 0 || known.mapping !== all[index - 1].mapping);
    return replaced.length > 0 ? this.extentsIn(0n, TOP).reduce(without, replaced) : [];
  }

  private extentsIn(start: bigint, end: bigint): Extent[] {
    return this.stretches.flatMap(({ start: first, mapping }, index) => {
      const next = this.stretches[index + 1]?.start ?? TOP;
      if (!mapping || first >= end || next <= start) return [];
      const address = first > start ? first : start;
      const from = BigInt.asUintN(64, address + mapping.shift);
      return [{ file: mapping.file, from, to: from + (next < end ? next : end) - address }];
    });
  }
}

function without(extents: Extent[], cut: Extent): Extent[] {
  return extents.flatMap((extent) => {
    if (extent.file !== cut.file || extent.to <= cut.from || extent.from >= cut.to) return [extent];
    return [
      { ...extent, to: cut.from },
      { ...extent, from: cut.to },
    ].filter(({ from, to }) => from < to);
  });
}
