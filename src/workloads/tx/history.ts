import { type CrashPoint, InputError, type Thread } from '../kit/index.js';

const MOST_WORDS = 2 ** 23;

/** A place in the trace: the begin or the end of a thread's n-th call of an operation. */
interface Mark {
  operation: string;
  thread: number;
  call: number;
}

export interface Commit {
  /** The values that it set, by offset in the heap. */
  writes: ReadonlyMap<number, number>;
  /** From this begin on the transaction may survive a crash, and from this end on it must. */
  decided: Mark;
  durable?: Mark;
}

/** The transactions that wrote, in an order in which their writes can be applied. It is for checks, not recovery. */
export class CommitHistory {
  readonly commits: Commit[] = [];
  private readonly latest: Record<string, Mark | undefined>[] = [];
  private words = 0;

  constructor(readonly kept: boolean) {}

  begin(thread: Thread, operation: string): Mark {
    this.latest[thread.id] ??= {};
    const marks = this.latest[thread.id];
    marks[operation] = { operation, thread: thread.id, call: (marks[operation]?.call ?? 0) + 1 };
    thread.begin(operation);
    return marks[operation];
  }

  /** Begins `operation`, in which a transaction that can no longer abort goes to its log. */
  decide(thread: Thread, operation: string, writes: ReadonlyMap<number, number>): Commit {
    const commit = { writes, decided: this.begin(thread, operation) };
    if (this.kept) this.commits.push(commit);
    this.words += writes.size;
    if (this.words > MOST_WORDS)
      throw new InputError('the run is too long to remember every commit; set history=false');
    return commit;
  }

  /** What a crash leaves no choice about, and what it may or may not have kept, each in order. */
  at(crash: CrashPoint): { durable: Commit[]; open: Commit[] } {
    const isDurable = ({ durable }: Commit): boolean =>
      durable !== undefined && crash.finished(durable.operation, durable.thread) >= durable.call;
    const decided = this.commits.filter(
      ({ decided }) => crash.begun(decided.operation, decided.thread) >= decided.call,
    );
    return { durable: decided.filter(isDurable), open: decided.filter((commit) => !isDurable(commit)) };
  }
}
