import type { Thread } from '../../../kit/index.js';
import { WORD } from '../../heap/layout.js';
import type { Platform } from '../../platform.js';
import type { Step } from '../../transaction.js';
import { CONFLICT, Session } from '../session.js';
import type { Lane } from './buffers.js';
import type { Pipeline } from './pipeline.js';

/** A lock covers this many bytes. Its word is twice the version of those, or twice the holder's index plus one. */
export const STRIPE = 32;
// Instructions of TinySTM 1.0.6 in write-through mode, counted by cachegrind, less those that every session runs.
const START_INSTRUCTIONS = 70;
const READ_INSTRUCTIONS = 33;
const READ_SET_INSTRUCTIONS = 9;
const WRITE_INSTRUCTIONS = 55;
/** DudeTM looks up each address in its page table. That is an estimate. */
const TRANSLATE_INSTRUCTIONS = 6;
const TRANSLATE_CYCLES = 8;
const VALIDATE_INSTRUCTIONS = 4;

export interface DudeParts {
  shadow: number;
  locks: number;
  clock: number;
  pipeline: Pipeline;
  lane: Lane;
  index: number;
}

/** Serialisable transactions on the shadow in DRAM, word by word, as in TinySTM with encounter-time write-through. */
export class DudeSession extends Session {
  private snapshot = 0;
  /** Locks and their words, by turns. */
  private readSet: number[] = [];
  private readonly held = new Map<number, number>();
  /** Offsets in the heap with their old values, and with their new ones. */
  private undo: number[] = [];
  private redo: number[] = [];
  /** The lock that was checked last, if no other thread has run since. */
  private checked = 0;
  private readonly mine: number;

  constructor(
    platform: Platform,
    thread: Thread,
    private readonly parts: DudeParts,
  ) {
    super(platform, thread);
    this.mine = 2 * parts.index + 1;
  }

  protected *start(): Step {
    yield;
    this.thread.compute(START_INSTRUCTIONS);
    this.snapshot = this.thread.load(this.parts.clock);
  }

  protected *openToRead(object: number): Step<number> {
    if (this.shouldYield()) yield;
    this.checked = 0;
    this.chain(0, TRANSLATE_CYCLES);
    return this.parts.shadow + object + WORD;
  }

  protected openToWrite(object: number): Step<number> {
    return this.openToRead(object);
  }

  protected override loadField(address: number): number {
    this.thread.compute(TRANSLATE_INSTRUCTIONS + READ_INSTRUCTIONS + (this.readOnly ? 0 : READ_SET_INSTRUCTIONS));
    const lock = this.lockOf(address);
    if (lock !== this.checked) {
      const word = this.check(lock);
      if (word !== this.mine && !this.readOnly) this.readSet.push(lock, word);
      this.checked = lock;
    }
    return this.load(address);
  }

  protected override storeField(address: number, value: number): void {
    const { thread } = this;
    thread.compute(TRANSLATE_INSTRUCTIONS + WRITE_INSTRUCTIONS);
    const lock = this.lockOf(address);
    if (!this.held.has(lock)) {
      const word = this.check(lock);
      thread.acquire(lock);
      thread.cas(lock, word, this.mine);
      this.held.set(lock, word);
    }
    // The store fetches the line anyway, so saving the old value needs no event of its own.
    this.undo.push(address, this.platform.memory.peek(address));
    this.redo.push(address - this.parts.shadow, value);
    thread.store(address, value);
  }

  protected *finish(): Step {
    const { thread } = this;
    const { pipeline, lane, clock } = this.parts;
    if (this.redo.length > 0) {
      yield;
      yield* pipeline.reserve(thread, lane, this.redo.length / 2);
      if (this.platform.memory.peek(clock) > this.snapshot) this.validate();
      const id = thread.fetchAdd(clock, 1) + 1;
      pipeline.append(thread, lane, id, this.redo, this.history.decide(thread, 'log', this.changes));
      thread.end();
      for (const lock of this.held.keys()) this.held.set(lock, 2 * id);
      yield;
    }
    this.unlock();
  }

  protected *rollBack(): Step {
    yield;
    for (let index = this.undo.length - 2; index >= 0; index -= 2) {
      this.thread.store(this.undo[index], this.undo[index + 1]);
    }
    this.unlock();
  }

  private lockOf(address: number): number {
    return this.parts.locks + Math.floor((address - this.parts.shadow) / STRIPE) * WORD;
  }

  /** Returns the lock's word, once the snapshot is known to include its version. */
  private check(lock: number): number {
    const word = this.load(lock);
    if (word === this.mine) return word;
    if (word % 2 === 1) throw CONFLICT;
    if (word / 2 > this.snapshot) {
      if (this.readOnly) throw CONFLICT;
      this.snapshot = this.load(this.parts.clock);
      this.validate();
    }
    return word;
  }

  private validate(): void {
    for (let index = 0; index < this.readSet.length; index += 2) {
      this.thread.compute(VALIDATE_INSTRUCTIONS);
      const word = this.thread.load(this.readSet[index]);
      if (word !== this.readSet[index + 1] && word !== this.mine) throw CONFLICT;
    }
  }

  private unlock(): void {
    for (const [lock, word] of this.held) {
      this.thread.store(lock, word);
      this.thread.release(lock);
    }
    if (this.readOnly) return;
    this.held.clear();
    this.readSet = [];
    this.undo = [];
    this.redo = [];
  }
}
