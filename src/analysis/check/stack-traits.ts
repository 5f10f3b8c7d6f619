import { atLeast } from '../../support/columns.js';
import { isLibrary, parseSite, userFrame } from '../../trace/sites.js';
import { StringTable, type Trace } from '../../trace/trace.js';
import { isLibrarysOwn, libraryFrames } from './ownership.js';

const ADD_RANGE = /^pmemobj_tx_x?add_range(_direct)?$/;
const ATOMIC_ALLOCATOR = /^pmemobj_([xz]?alloc|z?realloc|(str|wcs)dup|x?reserve|root(_construct)?|list_insert_new)$/;
const EXIT = /^(_?exit|quick_exit|__run_exit_handlers)$/;
const LINKER = /(^|\/)ld-linux/;

/** What a call stack says about an event. */
export interface StackTraits {
  isLibrarysOwn: boolean;
  /** Inside libpmemobj's TX_ADD or one of its kin. */
  addsRange: boolean;
  /** Inside libpmemobj's atomic allocator, or a constructor that it called. */
  allocates: boolean;
  inExit: boolean;
  /** The dynamic linker, which runs only at a function's first call. */
  inLinker: boolean;
  /** The user's function, if the instruction is in the program itself; '' without a stack. */
  ownFunction: string | undefined;
  userFunction: string;
}

/** The traits of a trace's call stacks, each worked out once. */
export class TraitsOfStacks {
  private readonly known: (StackTraits | undefined)[] = [];
  private readonly callers = new StringTable();
  private calls = new Uint32Array(0);
  private scanned = 0;

  constructor(private readonly trace: Trace) {}

  of(site: number): StackTraits {
    return (site < this.known.length ? this.known[site] : undefined) ?? this.learn(site);
  }

  /** For every stack so far: 0 outside TX_ADD, and otherwise a number that the stacks of one call of it share. */
  addCalls(): Uint32Array {
    const { strings } = this.trace.sites;
    this.calls = atLeast(this.calls, strings.length);
    for (; this.scanned < strings.length; this.scanned++) {
      const stack = strings[this.scanned];
      if (!stack.includes('add_range') || !this.of(this.scanned).addsRange) continue;
      const inner = libraryFrames(parseSite(stack), this.trace.info.siteRules);
      this.calls[this.scanned] = 1 + this.callers.intern(stack.split('\n').slice(inner.length).join('\n'));
    }
    return this.calls;
  }

  private learn(site: number): StackTraits {
    const { siteRules } = this.trace.info;
    const stack = this.trace.sites.get(site);
    const frames = parseSite(stack);
    const inner = libraryFrames(frames, siteRules);
    const user = userFrame(stack, siteRules);
    const userFunction = user?.function ?? '';
    const isOwn = frames.length === 0 || (inner.length < frames.length && frames[0].object === user?.object);
    const traits = {
      isLibrarysOwn: isLibrarysOwn(stack, siteRules),
      addsRange: inner.some((frame) => ADD_RANGE.test(frame.function ?? '')),
      allocates: frames.some((frame) => ATOMIC_ALLOCATOR.test(frame.function ?? '')),
      inExit: frames.some((frame) => EXIT.test(frame.function ?? '') && (!frame.object || isLibrary(frame))),
      inLinker: LINKER.test(frames[0]?.object ?? ''),
      ownFunction: isOwn ? userFunction : undefined,
      userFunction,
    };
    // Filling the gap keeps the array dense, and so fast.
    while (this.known.length < site) this.known.push(undefined);
    this.known[site] = traits;
    return traits;
  }
}
