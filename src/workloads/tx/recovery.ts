import { type CrashPoint, ensure, InputError, type Thread } from '../kit/index.js';
import { WORD } from './heap/layout.js';
import type { Commit } from './history.js';
import type { TxRun } from './run.js';

export interface Recovered {
  /** The benchmark's data. */
  contents: unknown;
  /** Every word that the walk of the structures read, by offset in the heap. */
  words: Map<number, number>;
}

/** Has the system repair the heap from its logs, then walks the structures, which also clears stale locks. */
export function recover(thread: Thread, { system, benchmark, platform }: TxRun): Recovered {
  const { options } = platform;
  if (!system.recover || options.log === 'dram') {
    throw new InputError(`${system.recover ? 'a log in DRAM' : options.system} keeps nothing to recover after a crash`);
  }
  system.recover(thread);
  const views = new Map<number, number>();
  const words = new Map<number, number>();
  const contents = benchmark.audit((object, field) => {
    const view = views.get(object) ?? system.reopen?.(thread, object) ?? system.heap + object + WORD;
    const value = thread.load(view + WORD * field);
    views.set(object, view);
    words.set(object + WORD * (1 + field), value);
    return value;
  });
  thread.fence();
  return { contents, words };
}

/**
 * Demands the heap that the initial one becomes through every durable transaction and some of the open ones, each
 * whole. Open transactions of a system that decouples durability can depend on each other, so they must be a prefix.
 */
export function verifyRecovery({ system, platform }: TxRun, crash: CrashPoint, found: Recovered): void {
  const { history, image } = platform;
  if (!history.kept) return;
  const { durable, open } = history.at(crash);
  const written = new Map<number, number>();
  const apply = ({ writes }: Commit): void => {
    for (const [offset, value] of writes) written.set(offset, value);
  };
  const expected = (offset: number): number => written.get(offset) ?? image.words[offset / WORD] ?? 0;
  const agrees = (): boolean => [...found.words].every(([offset, value]) => expected(offset) === value);
  durable.forEach(apply);
  for (const commit of open) {
    if (system.background) {
      if (agrees()) break;
      apply(commit);
    } else if ([...commit.writes].every(([offset, value]) => (found.words.get(offset) ?? value) === value)) {
      apply(commit);
    }
  }
  ensure(
    agrees(),
    `the recovered data is not what the ${durable.length} durable transactions and any of ${open.length} open ones leave`,
  );
}
