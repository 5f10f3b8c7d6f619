import { Random } from '../support/random.js';
import { KIND_NAMES } from '../trace/kind-names.js';
import { Flag, Kind } from '../trace/kinds.js';
import type { MemoryType } from '../trace/regions.js';
import type { Trace } from '../trace/trace.js';
import { Emitter, type Steps, type World } from '../workloads/kit/emitter.js';
import { Heap } from '../workloads/kit/heap.js';
import { LINE } from '../workloads/kit/region.js';
import { Tape } from '../workloads/kit/tape.js';

const LINES_PER_STEP = 64;
const NO_MEMORY: World = { heap: new Heap(), flush: 'clwb', counters: {}, chains: false };

/** A tape whose first event makes a range the memory under test, and so all else DRAM. */
export function loopTape(trace: Trace, memory: MemoryType, base: number, bytes: number, rows?: number): Tape {
  const tape = new Tape(trace, { lines: false, values: false, rows });
  tape.pushRegion(memory, base, bytes);
  return tape;
}

/** A thread of the workload kit whose accesses have no contents, so that a loop can range over terabytes. */
export class LoopThread extends Emitter {
  /** One site for each kind of instruction, as in a real loop, since a stride prefetcher goes by site. */
  private readonly siteOfKind: number[] = [];

  constructor(
    id: number,
    private readonly output: Tape,
    /** Where the working set of this thread's group starts. */
    readonly base: number,
  ) {
    super(id, new Random(id + 1), NO_MEMORY, output);
  }

  issue(kind: Kind, address = 0, size = 0, dep = 0): void {
    const row = this.emit(kind, address, size, dep);
    const { batch, tables } = this.output;
    this.siteOfKind[kind] ??= tables.sites.intern(KIND_NAMES[kind]);
    batch.site[row] = this.siteOfKind[kind];
    if (kind === Kind.Store || kind === Kind.NtStore) batch.flags[row] = Flag.NoValue;
  }

  fence(kind: 'sfence' | 'mfence' | undefined): void {
    if (kind) this.issue(kind === 'sfence' ? Kind.Sfence : Kind.Mfence);
  }

  /** Visits each line of a range in order, with the part of it that the range covers. Other threads get turns. */
  *lines(start: number, bytes: number, visit: (address: number, size: number) => void): Steps {
    for (let address = start, index = 0; address < start + bytes; index++) {
      const size = Math.min(LINE - (address % LINE), start + bytes - address);
      visit(address, size);
      address += size;
      if (index % LINES_PER_STEP === LINES_PER_STEP - 1) yield;
    }
  }
}
