import { addressAt, type EventBatch } from '../../trace/batch.js';
import { isFlush, isStore } from '../../trace/kind-names.js';
import { Flag, Kind } from '../../trace/kinds.js';
import { siteLine } from '../../trace/site-line.js';
import type { BatchNeeds, Trace } from '../../trace/trace.js';
import { LiveHeap, type VolatileSites } from './heap.js';
import { scramble } from './scramble.js';

/** The line of the program that was recorded, whatever machine it is judged on. */
const LINE_BYTES = 64;
const RECENT_LINES = 1 << 14;

class NeedsSurvey extends Error {}

function allocates({ kind, length }: EventBatch): boolean {
  return kind.subarray(0, length).includes(Kind.Alloc);
}

/** Learns which allocation sites the program means to be persistent. */
class HeapSurvey {
  /** Both hold indexes of call stacks. */
  readonly allocating = new Set<number>();
  readonly persistent = new Set<number>();
  flushesEverything = false;
  private readonly heap = new LiveHeap();
  /** By a hash of the line, the address of its latest store. */
  private readonly latestStores = new Float64Array(RECENT_LINES).fill(-1);

  feed(batch: EventBatch): void {
    if (this.allocating.size === 0 && !allocates(batch)) return;
    for (let row = 0; row < batch.length; row++) {
      const kind = batch.kind[row];
      if (kind === Kind.Load) continue;
      if (kind === Kind.Alloc || kind === Kind.Free) this.heap.step(batch, row);
      if (batch.flags[row] & Flag.Dram) continue;
      const from = addressAt(batch, row);
      const size = batch.size[row];
      if (kind === Kind.Alloc) this.allocating.add(batch.site[row]);
      else if (kind === Kind.NtStore || kind === Kind.Persistent || kind === Kind.Msync) this.credit(from, from + size);
      else if (isStore(kind)) this.latestStores[slotOf(from - (from % LINE_BYTES))] = from;
      else if (isFlush(kind) || kind === Kind.FlushHint) {
        if (batch.flags[row] & Flag.WholeCache) this.flushesEverything = true;
        else if (size > 1 || from % LINE_BYTES > 0) this.creditPointer(from, Math.max(1, size));
        else this.creditLine(from);
      }
    }
  }

  private creditPointer(from: number, size: number): void {
    if (!this.credit(from, from + size)) this.creditLine(from - (from % LINE_BYTES));
  }

  /** Flush loops round their pointer down, often into a neighbour. The object meant is the one just stored to. */
  private creditLine(line: number): void {
    const { objects } = this.heap;
    const stored = this.latestStores[slotOf(line)];
    const isKnown = stored >= line && stored < line + LINE_BYTES && this.credit(stored, stored + 1);
    if (!isKnown) this.credit(line, line + LINE_BYTES);
    else if (objects.find(line) && objects.start === line) this.persistent.add(objects.site);
  }

  private credit(from: number, to: number): boolean {
    const { objects } = this.heap;
    let at = from;
    for (; objects.find(at, to); at = objects.end) this.persistent.add(objects.site);
    return at > from;
  }
}

function slotOf(line: number): number {
  return scramble(line) & (RECENT_LINES - 1);
}

/**
 * Reads the trace once, to find the lines that allocate memory of which nothing is ever flushed, written
 * non-temporally or declared persistent. A `Durability` that is given them takes that memory to be DRAM.
 */
export async function findVolatileSites(trace: Trace): Promise<VolatileSites> {
  const survey = new HeapSurvey();
  for await (const batch of trace.batches({ values: false })) survey.feed(batch);
  if (survey.flushesEverything || trace.info.unrecorded.includes('flushes')) return [];
  const lineOf = (site: number): string => siteLine(trace, site);
  const persistent = new Set([...survey.persistent].map(lineOf));
  return trace.sites.strings.map((_, site) =>
    survey.allocating.has(site) && !persistent.has(lineOf(site)) ? lineOf(site) : undefined,
  );
}

/**
 * Lets `read` follow a trace with its volatile sites known. They show only at the trace's end, and most traces have
 * no heap, so `read` first tries without them. The first allocation ends that try with an error, and starts it over.
 */
export async function withVolatileSites<T>(
  trace: Trace,
  known: VolatileSites | undefined,
  read: (batches: Trace['batches'], volatileSites?: VolatileSites) => Promise<T>,
): Promise<T> {
  if (known) return read((needs) => trace.batches(needs), known);
  async function* untilAllocation(needs?: BatchNeeds): AsyncIterable<EventBatch> {
    for await (const batch of trace.batches(needs)) {
      if (allocates(batch)) throw new NeedsSurvey();
      yield batch;
    }
  }
  try {
    return await read(untilAllocation);
  } catch (error) {
    if (!(error instanceof NeedsSurvey)) throw error;
    return withVolatileSites(trace, await findVolatileSites(trace), read);
  }
}
