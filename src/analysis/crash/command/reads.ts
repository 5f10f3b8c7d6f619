import { countUpTo } from '../../../support/columns.js';
import { type Stretch, Stretches } from '../../../support/stretches.js';
import { addressAt, type EventBatch, joinWords } from '../../../trace/batch.js';
import { isStore } from '../../../trace/kind-names.js';
import { Kind } from '../../../trace/kinds.js';
import { HEAP_NAME, parseRegionLabel } from '../../../trace/regions.js';
import type { Trace } from '../../../trace/trace.js';
import type { Pool, Pools } from '../pools.js';
import { poolNamed, type RecordedRun, Unrecordable } from './recording.js';

interface Region {
  pool: Pool;
  /** Offset minus address. */
  shift: number;
}

/** The bytes of some lines that a run took from its image, in the order of their first reads. */
class FirstReads {
  readonly places: number[] = [];
  touchesPool = false;
  /** By a line's index, the bytes that this process has read or stored. Reading them again tells it nothing new. */
  private readonly known = new Map<number, Uint8Array>();

  constructor(
    private readonly pools: Pools,
    private readonly lines: Float64Array,
    private readonly lineBytes: number,
  ) {}

  async takeProcess(trace: Trace): Promise<void> {
    const regions = new Stretches<Region | undefined>(undefined);
    for await (const batch of trace.batches({ values: false })) {
      for (let row = 0; row < batch.length; row++) {
        const kind = batch.kind[row];
        if (kind === Kind.Region || kind === Kind.Unmap) {
          const [start, region] = [batch.address(row), this.regionAt(trace, batch, row)];
          regions.change(start, start + BigInt(batch.size[row]), () => region);
        } else if (kind === Kind.Load || isStore(kind)) {
          this.takeAccess(regions.at(batch.addr[2 * row], batch.addr[2 * row + 1]), batch, row);
        }
      }
    }
    this.known.clear();
  }

  private regionAt(trace: Trace, batch: EventBatch, row: number): Region | undefined {
    const { name } = parseRegionLabel(trace.labels.get(batch.label[row]));
    if (batch.kind[row] === Kind.Unmap || name === HEAP_NAME) return undefined;
    return { pool: poolNamed(this.pools, name), shift: Number(joinWords(batch.value, row)) - addressAt(batch, row) };
  }

  private takeAccess(first: Stretch<Region | undefined>, batch: EventBatch, row: number): void {
    const reads = batch.kind[row] === Kind.Load || batch.kind[row] === Kind.Rmw;
    let from = addressAt(batch, row);
    const to = from + batch.size[row];
    for (let stretch: typeof first | undefined = first; stretch && from < to; stretch = stretch.next) {
      const { value: region, next } = stretch;
      const end = next ? Math.min(to, next.high * 2 ** 32 + next.low) : to;
      if (region) this.access(region.pool, from + region.shift, end + region.shift, reads);
      from = end;
    }
  }

  access(pool: Pool, from: number, to: number, reads: boolean): void {
    const { lines, lineBytes } = this;
    this.touchesPool ||= reads;
    for (const { place, size } of this.pools.partsIn(pool, from, to)) {
      for (let index = countUpTo(lines, place - lineBytes); lines[index] < place + size; index++) {
        const known = this.known.get(index) ?? new Uint8Array(lineBytes);
        this.known.set(index, known);
        const line = lines[index];
        for (let at = Math.max(place, line); at < Math.min(place + size, line + lineBytes); at++) {
          if (reads && !known[at - line]) this.places.push(at);
          known[at - line] = 1;
        }
      }
    }
  }
}

/** The places in `lines`, which are ascending, that a recorded run depended on. */
export async function placesRead(
  { traces, accesses }: RecordedRun,
  pools: Pools,
  lines: Float64Array,
  lineBytes: number,
): Promise<number[]> {
  const reads = new FirstReads(pools, lines, lineBytes);
  for (const trace of traces) await reads.takeProcess(trace);
  for (const { writes, pool, from, to } of accesses) if (!writes) reads.access(pool, from, to, true);
  // A server or a container may have read it on the command's behalf.
  if (!reads.touchesPool) throw new Unrecordable('none of its processes was seen to read the image');
  return reads.places;
}
