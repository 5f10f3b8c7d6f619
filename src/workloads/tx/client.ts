import type { Barrier, Random, Thread } from '../kit/index.js';
import type { Body, Client } from './benchmarks/benchmark.js';
import type { TxOptions } from './options.js';
import { CONFLICT, RESTART, type Session } from './systems/session.js';
import type { Step } from './transaction.js';

/** After an abort a client pauses for a random time, whose bound doubles with each further abort, up to a limit. */
const FIRST_PAUSE_INSTRUCTIONS = 400;
const LONGEST_PAUSE_INSTRUCTIONS = 2 ** 5 * FIRST_PAUSE_INSTRUCTIONS;

/** What the clients of one phase share. */
export interface Phase {
  barrier: Barrier;
  /** Transactions that no client has taken on yet. */
  left: number;
  measured: boolean;
}

export class TxClient implements Client {
  readonly index: number;
  readonly threads: number;
  readonly random: Random;
  private readonly think: number;
  private latestName = '';

  constructor(
    private readonly thread: Thread,
    { threads, think }: TxOptions,
    private readonly session: Session,
    private readonly phase: Phase,
    /** Apart from `random`, so that aborts do not change what a client asks for. */
    private readonly pauses: Random,
  ) {
    this.index = thread.id;
    this.threads = threads;
    this.random = thread.random;
    this.think = think;
  }

  takeTurn(): boolean {
    return this.phase.left-- > 0;
  }

  query<T>(name: string, body: Body<T>): Step<T> {
    return this.transact(name, true, body);
  }

  update<T>(name: string, body: Body<T>): Step<T> {
    return this.transact(name, false, body);
  }

  compute(instructions: number): void {
    this.thread.compute(instructions);
  }

  *barrier(): Step {
    yield* this.session.drain();
    yield* this.phase.barrier.wait(this.thread);
  }

  private *transact<T>(name: string, readOnly: boolean, body: Body<T>): Step<T> {
    const { thread, session } = this;
    const { measured } = this.phase;
    thread.compute(this.think);
    // The kind of transaction is drawn at random, so a change of kind is hard to predict.
    thread.branch(name === this.latestName ? 0 : 0.5, 0);
    this.latestName = name;
    if (measured) {
      thread.begin(readOnly ? 'read-only' : 'read-write');
      thread.begin(name);
    }
    for (let pause = FIRST_PAUSE_INSTRUCTIONS; ; ) {
      try {
        yield* session.begin(readOnly);
        const result = yield* body(session);
        yield* session.commit();
        if (measured) {
          thread.end();
          thread.end();
          thread.count('commits');
          thread.count('aborts', 0);
        }
        return result;
      } catch (thrown) {
        if (thrown !== CONFLICT && thrown !== RESTART) throw thrown;
        if (thrown === RESTART) yield* session.abort();
        else yield* this.abort(1 + this.pauses.below(pause));
        pause = Math.min(2 * pause, LONGEST_PAUSE_INSTRUCTIONS);
      }
    }
  }

  private *abort(pause: number): Step {
    const { thread } = this;
    const { measured } = this.phase;
    if (measured) thread.begin('abort');
    yield* this.session.abort();
    // In pieces, so that a longer pause also lets more happen under a random schedule.
    for (let left = pause; left > 0; left -= FIRST_PAUSE_INSTRUCTIONS) {
      thread.compute(Math.min(left, FIRST_PAUSE_INSTRUCTIONS));
      yield;
    }
    if (measured) {
      thread.end();
      thread.count('aborts');
    }
  }
}
