import type { Machine } from '../../machine/schema.js';
import { hex } from '../../trace/batch.js';
import type { LineAtRisk } from '../model.js';

const MOST_STRETCHES = 400;

export interface Store {
  line: bigint;
  site: number;
  atNs: number;
  nonTemporal: boolean;
  /** To memory that is durable as it stands: the on-chip log. */
  onChip: boolean;
}

type Stretch = LineAtRisk & { nonTemporal: boolean };

/** Follows the lines that one call stores to, each until its data has reached the persistence domain. */
export class LineWatch {
  private readonly stretches: Stretch[] = [];
  private readonly latest = new Map<bigint, Stretch>();
  /** What the thread's current event has written back. Replay reports these before the event itself. */
  private pending: [line: bigint, doneNs: number][] = [];
  private readonly cachesAreDurable: boolean;

  constructor({ persistence, memoryMode }: Machine) {
    this.cachesAreDurable = persistence.domain === 'eadr' && !memoryMode.enabled;
  }

  get full(): boolean {
    return this.stretches.length >= MOST_STRETCHES;
  }

  get allDurable(): boolean {
    return this.stretches.every(({ durableNs }) => durableNs !== null);
  }

  private open(line: bigint): Stretch | undefined {
    const stretch = this.latest.get(line);
    return stretch?.durableNs === null ? stretch : undefined;
  }

  store({ line, site, atNs, nonTemporal, onChip }: Store): void {
    // A change between cached and non-temporal stores first sends off what the line held.
    if (this.open(line)?.nonTemporal === !nonTemporal) {
      const index = this.pending.findIndex(([written]) => written === line);
      if (index >= 0) this.written(...this.pending.splice(index, 1)[0]);
    }
    const stretch = this.open(line);
    if (stretch) {
      stretch.stores++;
      return;
    }
    const durableNs = onChip || (this.cachesAreDurable && !nonTemporal) ? atNs : null;
    const begun = { address: hex(line), site, stores: 1, fromNs: atNs, flushedNs: null, durableNs, nonTemporal };
    this.stretches.push(begun);
    this.latest.set(line, begun);
  }

  flushed(covers: (line: bigint) => boolean, atNs: number): void {
    for (const [line, stretch] of this.latest) if (this.open(line) && covers(line)) stretch.flushedNs ??= atNs;
  }

  /** A write by any other thread, or by this one once its call is no longer shown. */
  written(line: bigint, doneNs: number): void {
    const stretch = this.open(line);
    if (stretch) stretch.durableNs = Math.max(stretch.fromNs, doneNs);
  }

  requested(line: bigint, doneNs: number): void {
    this.pending.push([line, doneNs]);
  }

  /** Call after each of the thread's events. */
  settle(): void {
    for (const [line, doneNs] of this.pending) {
      const stretch = this.latest.get(line);
      // The first write after a non-temporal store may have carried only what was cached before it.
      if (stretch?.nonTemporal) stretch.durableNs = null;
      this.written(line, doneNs);
    }
    this.pending = [];
  }

  result(): LineAtRisk[] {
    return this.stretches.map(({ nonTemporal: _, ...line }) => line);
  }
}
