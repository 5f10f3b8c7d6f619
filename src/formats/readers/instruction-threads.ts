import type { Kind } from '../../trace/kinds.js';
import type { EventSink } from '../sink.js';
import type { Word } from '../word.js';
import { CodeSites } from './code-sites.js';
import { Fetches } from './fetches.js';

/** For a trace that lists every instruction of several threads: gives each access its thread's gap, and its site. */
export class InstructionThreads {
  private readonly sites: CodeSites;
  private readonly byThread = new Map<number, Fetches>();
  private thread = -1;
  private fetches: Fetches;

  constructor(private readonly sink: EventSink) {
    this.sites = new CodeSites(sink);
    this.fetches = new Fetches(sink);
  }

  /** What follows is this thread's. */
  switchTo(id: Readonly<Word>): void {
    const thread = this.sink.threadOf(id);
    if (thread === this.thread) return;
    this.thread = thread;
    this.fetches = this.byThread.get(thread) ?? new Fetches(this.sink);
    this.byThread.set(thread, this.fetches);
  }

  instruction(): void {
    this.fetches.count();
  }

  access(kind: Kind, address: Readonly<Word>, size: number, instruction: Word): void {
    this.sink.add(this.thread, kind, address, size);
    this.sites.attach(instruction);
    this.fetches.attach();
  }

  finish(): void {
    for (const fetches of this.byThread.values()) fetches.finish();
  }
}
