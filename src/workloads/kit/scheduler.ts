import { InputError } from '../../support/errors.js';
import type { Random } from '../../support/random.js';
import type { Steps } from './emitter.js';
import type { Thread } from './thread.js';

export const SCHEDULES = ['timed', 'random'] as const;
export type Schedule = (typeof SCHEDULES)[number];

/** Under `timed`, a step's estimate is stretched by up to this share, so that threads do not march in step. */
const JITTER = 0.25;

export interface Task {
  thread: Thread;
  steps: Steps;
}

function canRun({ thread }: Task): boolean {
  return thread.awaited === undefined || thread.awaited();
}

/** Interleaves threads at their yields: the one that is furthest behind goes next, or any. */
export class Scheduler {
  private now = 0;

  constructor(
    private readonly tasks: Task[],
    private readonly schedule: Schedule,
    private readonly random: Random,
  ) {}

  get done(): boolean {
    return this.tasks.length === 0;
  }

  /** Runs one thread up to its next yield. */
  step(): void {
    const task = this.schedule === 'timed' ? this.earliest() : this.any();
    if (!task) {
      throw new InputError(
        `deadlock: no thread is left to wake ${this.tasks.map(({ thread }) => `thread ${thread.id}`).join(', ')}`,
      );
    }
    const { thread, steps } = task;
    thread.awaited = undefined;
    this.now = thread.clock = Math.max(this.now, thread.clock);
    const { done, value } = steps.next();
    if (done) {
      thread.retire();
      this.tasks.splice(this.tasks.indexOf(task), 1);
    } else if (typeof value === 'object') {
      throw new InputError('a thread yielded an object; to lock or wait, write `yield*`');
    }
    // A step with no events still takes time, or a thread that spins would never give way.
    thread.clock += 1 + (thread.clock - this.now) * JITTER * this.random.fraction();
  }

  private earliest(): Task | undefined {
    let best: Task | undefined;
    for (const task of this.tasks) if ((!best || task.thread.clock < best.thread.clock) && canRun(task)) best = task;
    return best;
  }

  private any(): Task | undefined {
    const ready = this.tasks.filter(canRun);
    return ready[this.random.below(ready.length)];
  }
}
