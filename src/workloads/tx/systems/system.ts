import type { Thread } from '../../kit/index.js';
import type { Platform } from '../platform.js';
import type { Step } from '../transaction.js';
import type { Session } from './session.js';

export type Span = [address: number, bytes: number];

export interface System {
  /** The address of the objects' home. */
  heap: number;
  /** What a run that has gone on for long would have in its caches, if it fits. */
  workingSet: Span[];
  session(thread: Thread, index: number): Session;
  /** Threads besides the clients. They end once `stop` is called and they have nothing left to do. */
  background?: { threads: ((thread: Thread) => Step)[]; catchUp(thread: Thread): Step; stop(): void };
  /** Brings the heap to a committed state. A system that keeps nothing lacks it. */
  recover?(thread: Thread): void;
  /** Then, for each object that is reachable: clears its stale lock, and returns where its fields are. */
  reopen?(thread: Thread, object: number): number;
}

export type SystemBuilder = (platform: Platform) => System;
