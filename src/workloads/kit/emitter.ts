import type { Random } from '../../support/random.js';
import { Kind } from '../../trace/kinds.js';
import { callSite } from './call-sites.js';
import type { Heap } from './heap.js';
import { ReferenceCore } from './reference-core.js';
import type { Tape } from './tape.js';

export const FLUSH_KINDS = { clwb: Kind.Clwb, clflushopt: Kind.Clflushopt, clflush: Kind.Clflush } as const;
export type FlushInstruction = keyof typeof FLUSH_KINDS;

export type Declaration = [kind: Kind, address: number, size: number];

/** What the threads of one run share. */
export interface World {
  heap: Heap;
  flush: FlushInstruction;
  counters: Record<string, number>;
  /** Whether the workload marks its chains and branches. */
  chains: boolean;
  /** During setup, takes the declarations of volatile and persistent ranges, with which the trace then starts. */
  declared?: Declaration[];
}

/** A thread's code. Wherever it yields, another thread can run and events can stream out. */
export type Steps<Result = void> = Generator<void, Result, void>;

const MOST_GAP = 2 ** 32 - 1;
const INSTRUCTION_NS = 0.17;
const DEPENDENT_NS = 20;
const CYCLE_NS = 0.33;
/** Rough times by kind. They only decide which thread runs next; replay does the timing. */
const ROUGH_NS = new Float64Array(Kind.Mispredict + 1)
  .fill(1)
  .fill(10, Kind.NtStore, Kind.Sfence)
  .fill(80, Kind.Sfence, Kind.Begin)
  .fill(0, Kind.Clean, Kind.DeepFlush)
  .fill(5, Kind.Mispredict);

function checkDep(dep: number): void {
  if ((dep & 255) !== dep) throw new RangeError(`dep counts loads back, from 1 to 255; it cannot be ${dep}`);
}

/** The part of a thread that is not about memory: operations, computing and waiting. */
export class Emitter {
  /** A rough estimate of the thread's time in ns, for scheduling only. */
  clock = 0;
  /** What the thread waits for, if anything. */
  awaited: (() => boolean) | undefined;
  /** How many more events the thread may make, traced or not. */
  eventsLeft = Infinity;
  readonly heap: Heap;
  private readonly core: ReferenceCore | undefined;
  /** The chances of the branches since the last one that went wrong. */
  private missesDue = 0;
  private gap = 0;
  private site = 0;
  private readonly open: string[] = [];
  private readonly outerSites: number[] = [];

  constructor(
    readonly id: number,
    /** The thread's own seeded numbers, which do not depend on the schedule. */
    readonly random: Random,
    protected readonly world: World,
    protected tape: Tape | undefined,
  ) {
    this.heap = world.heap;
    this.core = world.chains ? new ReferenceCore() : undefined;
  }

  /** Runs instructions that touch no memory. */
  compute(instructions: number): void {
    if (this.addToGap(instructions)) this.core?.run(instructions);
  }

  /**
   * Runs instructions that need `cycles` for their result, since each waits for the one before. They go on from the
   * last such result, and from the `dep`-th latest load. A branch, or a load with a `dep`, waits for the result.
   */
  chain(instructions: number, cycles: number = instructions, dep = 0): void {
    const core = this.markedCore('chain');
    if (!(cycles >= 0 && cycles <= MOST_GAP)) throw new RangeError(`a chain cannot take ${cycles} cycles`);
    checkDep(dep);
    if (!this.addToGap(instructions)) return;
    core.runDependent(instructions, cycles, dep);
    this.clock += Math.max(0, cycles * CYCLE_NS - instructions * INSTRUCTION_NS);
  }

  /** A branch on the `dep`-th latest load, which a predictor gets wrong with this chance. No random number is drawn. */
  branch(chance = 0.5, dep = 1): void {
    this.markedCore('branch');
    if (!(chance >= 0 && chance <= 1)) throw new RangeError(`a branch's chance is from 0 to 1, not ${chance}`);
    checkDep(dep);
    if (!this.tape) return;
    this.compute(1);
    this.missesDue += chance;
    if (this.missesDue < 1) return;
    this.missesDue--;
    this.emit(Kind.Mispredict, 0, 0, dep);
  }

  /** Opens a named operation. Operations nest. */
  begin(name: string): void {
    this.open.push(name);
    this.outerSites.push(this.site);
    this.step(name);
    this.emitLabelled(Kind.Begin, name);
  }

  end(name?: string): void {
    const innermost = this.open.pop();
    if (innermost === undefined) throw new RangeError('end() was called with no operation open');
    if (name !== undefined && name !== innermost)
      throw new RangeError(`end("${name}") was called inside "${innermost}"`);
    this.emitLabelled(Kind.End, innermost);
    this.site = this.outerSites.pop() as number;
  }

  /** Names the site of the events up to the next step or the operation's end, in runs too long for source lines. */
  step(name: string): void {
    if (this.tape) this.site = this.tape.tables.sites.intern(name);
  }

  /** Adds to a counter that the run reports, such as commits. */
  count(name: string, amount = 1): void {
    this.world.counters[name] = (this.world.counters[name] ?? 0) + amount;
  }

  /** In replay, waits for every earlier release of `object`, which is any whole number. Here it does not block. */
  acquire(object: number): void {
    this.emit(Kind.Acquire, object, 0);
  }

  release(object: number): void {
    this.emit(Kind.Release, object, 0);
  }

  /** Blocks, with no events, until `condition` holds. Follow it with `acquire` so that replay waits too. */
  *until(condition: () => boolean): Steps {
    if (condition()) return;
    this.awaited = condition;
    yield;
  }

  /** Runs `work` without events. Its stores are missing from the trace, so keep them out of persistent regions. */
  untraced<Result>(work: () => Result): Result {
    const { tape } = this;
    this.tape = undefined;
    try {
      return work();
    } finally {
      this.tape = tape;
    }
  }

  /** Puts trailing compute time in the trace. The scheduler calls it when the thread ends. */
  retire(): void {
    if (this.gap >= 1) this.emit(Kind.Compute, 0, 0);
  }

  /** Returns the event's row in the tape's batch, or -1 when untraced. */
  protected emit(kind: Kind, address: number, size: number, dep = 0): number {
    if (--this.eventsLeft < 0) throw new RangeError('too many accesses: the code seems to loop for ever');
    const { tape } = this;
    if (!tape) return -1;
    if (!Number.isSafeInteger(address) || address < 0) throw new RangeError(`${address} is not an address`);
    checkDep(dep);
    const row = tape.push(this.id, kind, address, size);
    const { batch } = tape;
    batch.gap[row] = this.gap;
    batch.dep[row] = dep;
    batch.site[row] = tape.options.lines ? tape.tables.sites.intern(callSite()) : this.site;
    this.gap -= batch.gap[row];
    this.core?.stamp(batch, row, kind, dep);
    this.clock += dep && kind !== Kind.Mispredict ? DEPENDENT_NS : ROUGH_NS[kind];
    return row;
  }

  /** Says whether the instructions are traced. */
  private addToGap(instructions: number): boolean {
    if (!(instructions >= 0 && instructions <= MOST_GAP))
      throw new RangeError(`cannot compute ${instructions} instructions`);
    if (!this.tape) return false;
    if (this.gap + instructions > MOST_GAP) this.emit(Kind.Compute, 0, 0);
    this.gap += instructions;
    this.clock += instructions * INSTRUCTION_NS;
    return true;
  }

  private markedCore(method: string): ReferenceCore {
    if (!this.core) throw new RangeError(`${method}() needs \`chains: true\` in the workload's definition`);
    return this.core;
  }

  private emitLabelled(kind: Kind, name: string): void {
    const row = this.emit(kind, 0, 0);
    if (this.tape) this.tape.batch.label[row] = this.tape.tables.labels.intern(name);
  }
}
