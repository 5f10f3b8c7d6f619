import type { Thread } from '../../kit/index.js';
import type { Arena } from '../heap/allocator.js';
import { WORD } from '../heap/layout.js';
import type { Commit, CommitHistory } from '../history.js';
import type { Platform } from '../platform.js';
import type { Step, Tx } from '../transaction.js';

/** Thrown through a transaction's code. They are no Errors because a stack trace would cost more than the attempt. */
export const CONFLICT = Symbol('conflict');
/** The attempt starts again at once, and does not count as an abort. */
export const RESTART = Symbol('restart');

/** Instructions besides the loads and stores themselves. */
const COST = { field: 2, open: 6, firstWrite: 30, allocate: 40, begin: 20, commit: 20 };

const TURN_NS = 100;
const QUERY_WRITES = 'a query cannot write; run it as an update';

/** One thread's transactions. A system says how objects are opened, and what commit and abort do. */
export abstract class Session implements Tx {
  /** The views of the objects that are open for writing. */
  protected readonly written = new Map<number, number>();
  protected readonly arena: Arena;
  protected readonly history: CommitHistory;
  private readonly allocated = new Set<number>();
  private freed: number[] = [];
  private readonly objectOfView = new Map<number, number>();
  protected changes = new Map<number, number>();
  private decided: Commit | undefined;
  private loadsSincePointer = 0;
  private yieldAt = 0;
  protected readOnly = false;

  constructor(
    protected readonly platform: Platform,
    protected readonly thread: Thread,
  ) {
    this.arena = platform.allocator.arena();
    this.history = platform.history;
  }

  protected abstract start(): Step;
  protected abstract openToRead(object: number): Step<number>;
  /** `fresh`: the transaction has allocated the object, so it has no contents and no other thread knows it. */
  protected abstract openToWrite(object: number, words: number, fresh: boolean): Step<number>;
  protected abstract finish(): Step;
  protected abstract rollBack(): Step;

  /** Completes what the system has put off, before the thread waits for others or ends. */
  *drain(): Step {}

  *begin(readOnly: boolean): Step {
    this.thread.compute(COST.begin);
    this.readOnly = readOnly;
    yield* this.start();
    this.arena.begin();
  }

  *commit(): Step {
    this.thread.compute(COST.commit);
    yield* this.finish();
    if (this.decided) this.promise();
    this.release(this.freed);
    this.forget();
  }

  *abort(): Step {
    yield* this.rollBack();
    for (const object of this.allocated) this.arena.free(object);
    this.forget();
  }

  read(object: number): Step<number> {
    this.thread.compute(COST.open);
    this.followPointer();
    return this.openToRead(object);
  }

  *write(object: number): Step<number> {
    this.thread.compute(COST.open);
    const known = this.written.get(object);
    if (known) return known;
    if (this.readOnly) throw new Error(QUERY_WRITES);
    this.thread.compute(COST.firstWrite);
    this.followPointer();
    const view = yield* this.openToWrite(object, this.platform.allocator.wordsOf(object), this.allocated.has(object));
    this.written.set(object, view);
    this.objectOfView.set(view, object);
    return view;
  }

  guard(object: number): Step<number> {
    return this.read(object);
  }

  get(view: number, field: number): number {
    this.thread.compute(COST.field);
    return this.loadField(view + WORD * field);
  }

  set(view: number, field: number, value: number): void {
    const object = this.objectOfView.get(view);
    if (!object) throw new Error('only a view from write() can be set');
    this.thread.compute(COST.field);
    this.storeField(view + WORD * field, value);
    if (this.history.kept) this.changes.set(object + WORD * (1 + field), value);
  }

  *allocate(words: number): Step<number> {
    this.thread.compute(COST.allocate);
    const object = this.arena.allocate(words);
    this.allocated.add(object);
    yield* this.write(object);
    return object;
  }

  *free(object: number): Step {
    this.thread.compute(COST.allocate);
    yield* this.guard(object);
    if (this.readOnly) throw new Error(QUERY_WRITES);
    this.freed.push(object);
  }

  compute(instructions: number): void {
    this.thread.compute(instructions);
  }

  chain(instructions: number, cycles?: number): void {
    this.thread.chain(instructions, cycles, 1);
  }

  branch(chance: number): void {
    this.thread.branch(chance);
  }

  protected loadField(address: number): number {
    return this.load(address);
  }

  protected storeField(address: number, value: number): void {
    this.thread.store(address, value);
  }

  /** Whether other threads should get a turn before an object is opened. A timed schedule needs few such turns. */
  protected shouldYield(): boolean {
    const { clock } = this.thread;
    if (clock < this.yieldAt) return false;
    if (this.platform.options.schedule === 'timed') this.yieldAt = clock + TURN_NS;
    return true;
  }

  /** The loads that follow take their address from the latest one. */
  protected followPointer(): void {
    this.loadsSincePointer = 0;
  }

  protected load(address: number): number {
    return this.thread.load(address, ++this.loadsSincePointer > 255 ? 0 : this.loadsSincePointer);
  }

  /** Call when the transaction can no longer abort: while it has its locks, and before any of it can be recovered. */
  protected decide(): void {
    this.decided = this.history.decide(this.thread, 'persist', this.changes);
  }

  /** Call when the decided transaction is sure to survive a crash. */
  protected promise(): void {
    const commit = this.decided as Commit;
    this.thread.end('persist');
    commit.durable = commit.decided;
    this.decided = undefined;
  }

  /** Gives the objects that a committed transaction freed back to the allocator. */
  protected release(freed: number[]): void {
    for (const object of freed) this.arena.free(object);
  }

  private forget(): void {
    this.arena.end();
    if (this.readOnly) return;
    this.written.clear();
    this.objectOfView.clear();
    this.allocated.clear();
    this.freed = [];
    if (this.history.kept) this.changes = new Map();
  }
}
