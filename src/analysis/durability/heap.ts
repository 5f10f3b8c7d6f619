import { InputError } from '../../support/errors.js';
import { plural } from '../../support/plural.js';
import { addressAt, type EventBatch } from '../../trace/batch.js';
import { Flag, Kind } from '../../trace/kinds.js';
import { ObjectIndex } from '../../trace/objects/object-index.js';

const SITES_NAMED = 12;

/** By the index of an allocation's call stack: its line, if none of the memory from that line is ever flushed. */
export type VolatileSites = readonly (string | undefined)[];

/** The heap objects in PM that are live at the event in hand, and which of them the program treats as volatile. */
export class LiveHeap {
  readonly objects = new ObjectIndex();
  /** Whether `isVolatile` can ever be true. */
  readonly hasVolatile: boolean;
  private readonly volatileStores: Float64Array;

  constructor(readonly volatileSites: VolatileSites = []) {
    this.hasVolatile = volatileSites.some((line) => line !== undefined);
    this.volatileStores = new Float64Array(volatileSites.length);
  }

  /** Applies an alloc or a free. */
  step(batch: EventBatch, row: number): void {
    const from = addressAt(batch, row);
    const to = from + batch.size[row];
    const adds = batch.kind[row] === Kind.Alloc && !(batch.flags[row] & Flag.Dram);
    if (adds && to > Number.MAX_SAFE_INTEGER) throw new InputError('a heap object lies above the limit of 2^53');
    if (adds) this.objects.add(from, to, batch.site[row]);
    else this.objects.remove(from, to);
  }

  isVolatile(address: number): boolean {
    return this.hasVolatile && this.objects.find(address) && this.volatileSites[this.objects.site] !== undefined;
  }

  /** `isVolatile` for a store, which is counted against its object's site. */
  absorbs(batch: EventBatch, row: number): boolean {
    if (!this.isVolatile(addressAt(batch, row))) return false;
    this.volatileStores[this.objects.site]++;
    return true;
  }

  /** The volatile lines whose objects have been stored to, the busiest first. */
  volatileLines(): string[] {
    const stores = new Map<string, number>();
    for (const [site, count] of this.volatileStores.entries()) {
      const line = this.volatileSites[site] as string;
      if (count > 0) stores.set(line, count + (stores.get(line) ?? 0));
    }
    return [...stores].sort((a, b) => b[1] - a[1]).map(([line]) => line);
  }

  /** Those lines as a phrase, or '' if there are none. */
  nameVolatileLines(): string {
    const lines = this.volatileLines();
    const more = lines.length > SITES_NAMED ? ` and ${plural(lines.length - SITES_NAMED, 'other line')}` : '';
    return lines.slice(0, SITES_NAMED).join(', ') + more;
  }
}
