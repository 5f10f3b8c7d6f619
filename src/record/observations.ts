import { type Note, NoteType } from './slots.js';

/** Memory that was flushed without being PM. `Stray` in tool/memory/strays.c. */
export enum Stray {
  Heap,
  Variable,
  PrivateFile,
}

/** The roles of a call stack in tool/trace/sites.h. */
const STORES_TO_PM = 1;

/** What the tool saw of one process, besides its events. Sites are call stacks as text. */
export class Observations {
  pmAccesses = 0;
  fences = 0;
  msyncs = 0;
  mappedPm = false;
  mappedFile = false;
  /** Whether it has declared a range to be PM. */
  declared = false;
  usesPmdk = false;
  /** Known once the process has exited. */
  status: number | undefined;
  /** By the index of a glob among `ops` and then `pmAlloc`: whether a function was called, and what ran inlined. */
  readonly called = new Set<number>();
  readonly inlined = new Map<number, string>();
  /** The functions that ran. */
  readonly functions = new Set<string>();
  /** With `onlyOps`, how many outermost calls began before the window was full. */
  callsSeen: number | undefined;
  /** Shared file mappings that `pm` left out. */
  readonly ignoredFiles = new Set<string>();
  readonly strayFlushes = new Map<Stray, string>();
  /** The nodes of the stacks that stored to PM, and that flushed or fenced. */
  readonly storing: number[] = [];
  readonly persisting: number[] = [];
  /** Loads that only repeated earlier ones while another thread was switched out, by site. */
  readonly retried = new Map<string, number>();
  pollsClockAt: string | undefined;
  unfitForTransactionAt: string | undefined;
  /** The last instruction that Valgrind could not run: its first four bytes, and where it is. */
  undecoded: { bytes: number; site: string } | undefined;
  announced = false;
  misnested = false;
  tooDeep = false;

  constructor(private readonly siteOf: (node: number) => string) {}

  get persists(): boolean {
    return this.declared || this.announced || this.persisting.length > 0;
  }

  /** Whether any function that the options name has run. */
  get ranNamedFunction(): boolean {
    return this.called.size + this.inlined.size > 0;
  }

  take({ type, first, second, text }: Note): void {
    const site = (): string => this.siteOf(second);
    if (type === NoteType.Matched) this.called.add(first);
    else if (type === NoteType.Inlined) this.inlined.set(first, text);
    else if (type === NoteType.Function) this.functions.add(text);
    else if (type === NoteType.CallsSeen) this.callsSeen = first + second * 2 ** 32;
    else if (type === NoteType.IgnoredFile) this.ignoredFiles.add(text);
    else if (type === NoteType.StrayFlush) this.strayFlushes.set(first, site());
    else if (type === NoteType.Role) (first === STORES_TO_PM ? this.storing : this.persisting).push(second);
    else if (type === NoteType.Retried) this.retried.set(site(), (this.retried.get(site()) ?? 0) + first);
    else if (type === NoteType.PollsClock) this.pollsClockAt = site();
    else if (type === NoteType.UnfitForTransaction) this.unfitForTransactionAt = site();
    else if (type === NoteType.Undecoded) this.undecoded = { bytes: first, site: site() };
    else if (type === NoteType.Announced) this.announced = true;
    else if (type === NoteType.Declared) this.declared = true;
    else if (type === NoteType.Misnested) this.misnested = true;
    else if (type === NoteType.TooDeep) this.tooDeep = true;
    else if (type === NoteType.Exiting) this.status = first;
  }
}
