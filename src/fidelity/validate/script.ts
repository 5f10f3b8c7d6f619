import { Random } from '../../support/random.js';
import type { EventBatch } from '../../trace/batch.js';
import { Flag, Kind } from '../../trace/kinds.js';

export const LINE = 64;
/** The memory under test, and DRAM for the benchmark's own data. */
export const TESTED_BASE = 2 ** 44;
export const TESTED_BYTES = 2 ** 49;
/** The part of the memory under test that the threads of `beside=` use. */
export const NEIGHBOURS_BASE = 2 ** 48;
export const PRIVATE_BASE = 2 ** 40;

/** Steps of a thread's program. It yields at least every few hundred events, so that threads can interleave. */
export type Steps = Iterable<void>;

const LINES_PER_STEP = 64;

/** Writes one thread's events. */
export class Script {
  readonly random: Random;
  private gap = 0;

  constructor(
    private readonly batch: EventBatch,
    readonly thread: number,
    /** Where the working set of this thread's group starts. */
    readonly base: number,
  ) {
    this.random = new Random(thread + 1);
  }

  compute(instructions: number): void {
    this.gap += instructions;
  }

  emit(kind: Kind, address = 0, size = 0, dep = 0): void {
    const { batch } = this;
    const row = batch.pushAt(this.thread, kind, address, size);
    batch.gap[row] = this.gap;
    batch.dep[row] = dep;
    batch.flags[row] = kind === Kind.Store || kind === Kind.NtStore ? Flag.NoValue : 0;
    this.gap = 0;
  }

  mark(kind: Kind.Begin | Kind.End, label: number): void {
    this.emit(kind);
    this.batch.label[this.batch.length - 1] = label;
  }

  fence(kind: 'sfence' | 'mfence' | undefined): void {
    if (kind) this.emit(kind === 'sfence' ? Kind.Sfence : Kind.Mfence);
  }

  /** Visits each line of a range in order, with the part of it that the range covers. */
  *lines(start: number, bytes: number, visit: (address: number, size: number) => void): Steps {
    for (let address = start, index = 0; address < start + bytes; index++) {
      const size = Math.min(LINE - (address % LINE), start + bytes - address);
      visit(address, size);
      address += size;
      if (index % LINES_PER_STEP === LINES_PER_STEP - 1) yield;
    }
  }
}
