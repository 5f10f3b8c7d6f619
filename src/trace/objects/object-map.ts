import { addressAt, type EventBatch } from '../batch.js';
import { Flag, Kind } from '../kinds.js';
import { type MemoryType, parseRegionLabel } from '../regions.js';
import { siteLine } from '../site-line.js';
import type { Trace } from '../trace.js';
import { ObjectIndex } from './object-index.js';

export type ObjectKind = 'heap' | 'pool' | 'mapping';

/** All that one line of the user's code allocates or maps. */
export interface TraceObject {
  site: string;
  allocations: number;
  bytes: number;
  liveBytes: number;
  peakBytes: number;
}

/** Memory that came from one call stack, and lies in one kind of place. */
export interface Origin {
  /** An index into `objects`, or `NO_OBJECT` for a region that no site mapped. */
  object: number;
  /** An index into the trace's sites. */
  stack: number;
  kind: ObjectKind;
  /** Where it was when the trace was made. */
  memory: MemoryType;
  /** For an allocation, the origin of the region around it. */
  within: number;
}

export const NO_OBJECT = -1;
/** The origin of whatever no region covers. */
export const OUTSIDE = 0;

/** What to tell a user who asks for the objects of a trace that has none, or only mappings. */
export function noAllocations(trace: string): string {
  const how = "record with --pm-heap or --pm-alloc FUNCTION to get the heap's, while libpmemobj's need no flag";
  return `${trace} has no allocations; ${how}`;
}

/** The events that `ObjectMap.step` takes. */
export const OBJECT_EVENTS: readonly Kind[] = [
  Kind.Alloc,
  Kind.Free,
  Kind.PoolAlloc,
  Kind.PoolFree,
  Kind.Region,
  Kind.Unmap,
];

/** Says where each address came from, as of the event in hand. An allocation hides the mapping that it lies in. */
export class ObjectMap {
  readonly objects: TraceObject[] = [];
  readonly origins: Origin[] = [{ object: NO_OBJECT, stack: 0, kind: 'mapping', memory: 'dram', within: OUTSIDE }];
  /** The addresses that have the same origin as the one that was looked up last. */
  readonly stretch = { start: 0, end: 0 };
  /** Whether a range was left out because a number cannot hold its addresses. */
  isIncomplete = false;
  hasDramObjects = false;
  private readonly allocations = new ObjectIndex((origin, bytes) => this.resize(origin, -bytes));
  private readonly regions = new ObjectIndex((origin, bytes) => this.resize(origin, -bytes));
  private readonly objectOfSite = new Map<string, number>();
  private readonly originsOfStack = new Map<number, number[]>();
  private hasRegions = false;

  /** `onResize` hears whenever the live bytes of an object change. */
  constructor(
    private readonly trace: Trace,
    private readonly onResize?: (origin: number, bytes: number) => void,
  ) {
    if (trace.info.unmapped === 'pm') this.regions.add(0, Infinity, this.originFor(0, 'mapping', 'pm', OUTSIDE));
  }

  step(batch: EventBatch, row: number): void {
    const kind = batch.kind[row];
    const from = addressAt(batch, row);
    const to = from + batch.size[row];
    if (kind === Kind.Region && !this.hasRegions) {
      this.hasRegions = true;
      this.regions.remove(0, Infinity);
    }
    if (to > Number.MAX_SAFE_INTEGER && (from > Number.MAX_SAFE_INTEGER || kind !== Kind.Region)) {
      this.isIncomplete = true;
    } else if (kind === Kind.Region) {
      const { memory } = parseRegionLabel(this.trace.labels.get(batch.label[row]));
      this.add(this.regions, from, to, this.originFor(batch.site[row], 'mapping', memory, OUTSIDE));
    } else if (kind === Kind.Alloc || kind === Kind.PoolAlloc) {
      const within = this.regions.narrow(this.stretch, from);
      const memory = batch.flags[row] & Flag.Dram ? 'dram' : this.origins[within].memory;
      const origin = this.originFor(batch.site[row], kind === Kind.Alloc ? 'heap' : 'pool', memory, within);
      this.add(this.allocations, from, to, origin);
    } else {
      this.allocations.remove(from, to);
      if (kind === Kind.Unmap && this.hasRegions) this.regions.remove(from, to);
    }
  }

  /** Also sets `stretch`. */
  originAt(address: number): number {
    const { stretch } = this;
    stretch.start = 0;
    stretch.end = Infinity;
    return this.allocations.narrow(stretch, address) || this.regions.narrow(stretch, address);
  }

  /** The origin of the first allocation that reaches into the range. */
  allocationIn(from: number, to: number): number | undefined {
    return this.allocations.find(from, to) ? this.allocations.site : undefined;
  }

  /** The object that holds an address, and how far that is into its allocation or mapping. */
  locate(address: number): { site: string; offset: number } | undefined {
    const index = [this.allocations, this.regions].find((candidate) => candidate.find(address));
    const object = index && this.objects[this.origins[index.site].object];
    return object && { site: object.site, offset: address - index.start };
  }

  private add(index: ObjectIndex, from: number, to: number, origin: number): void {
    index.add(from, to, origin);
    const object = this.objects[this.origins[origin].object];
    if (!object) return;
    object.allocations++;
    object.bytes += to - from;
    this.resize(origin, to - from);
  }

  private resize(origin: number, bytes: number): void {
    const object = this.objects[this.origins[origin].object];
    if (!object) return;
    object.liveBytes += bytes;
    object.peakBytes = Math.max(object.peakBytes, object.liveBytes);
    this.onResize?.(origin, bytes);
  }

  private originFor(stack: number, kind: ObjectKind, memory: MemoryType, within: number): number {
    const { origins } = this;
    const known = this.originsOfStack.get(stack) ?? [];
    for (const index of known) {
      const origin = origins[index];
      if (origin.kind === kind && origin.memory === memory && origin.within === within) return index;
    }
    const object = stack === 0 && kind === 'mapping' ? NO_OBJECT : this.objectFor(siteLine(this.trace, stack));
    this.hasDramObjects ||= memory === 'dram' && object !== NO_OBJECT;
    this.originsOfStack.set(stack, [...known, origins.length]);
    return origins.push({ object, stack, kind, memory, within }) - 1;
  }

  private objectFor(site: string): number {
    if (!this.objectOfSite.has(site)) {
      this.objectOfSite.set(site, this.objects.length);
      this.objects.push({ site, allocations: 0, bytes: 0, liveBytes: 0, peakBytes: 0 });
    }
    return this.objectOfSite.get(site) as number;
  }
}
