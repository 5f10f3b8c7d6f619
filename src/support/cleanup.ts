import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { withFile } from './errors.js';
import { scratchPrefix } from './leftovers.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const pending = new Set<() => void>();

function runPending(): void {
  for (const action of [...pending].reverse()) action();
  pending.clear();
}

function onSignal(signal: NodeJS.Signals): void {
  // A program that embeds the library and handles the signal itself decides what happens; `exit` still cleans up.
  if (process.listenerCount(signal) > 1) return;
  runPending();
  listen('off');
  process.kill(process.pid, signal);
}

function listen(method: 'on' | 'off'): void {
  process[method]('exit', runPending);
  for (const signal of SIGNALS) process[method](signal, onSignal);
}

/**
 * Runs `action` if the process exits or is interrupted before the returned function is called.
 * Signals are seen only between turns of the event loop, so long work meanwhile must `await breathe()`.
 */
export function onAbort(action: () => void): () => void {
  if (pending.size === 0) listen('on');
  pending.add(action);
  return () => {
    if (pending.delete(action) && pending.size === 0) listen('off');
  };
}

/**
 * Makes something that `undo` takes away again if the process ends before `forget` is called. The watch starts first,
 * since a signal that nobody listens for ends the process at once.
 */
export function makeUndoable<T>(make: () => T, undo: (made: T) => void): { made: T; forget(): void } {
  const forget = onAbort(() => undo(made));
  let made: T;
  try {
    made = make();
  } catch (error) {
    forget();
    throw error;
  }
  return { made, forget };
}

/** Gives the event loop a turn, so that Ctrl-C and progress are handled. */
export function breathe(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

export interface ScratchFolder {
  path: string;
  remove(): void;
}

/** A private temporary folder. It goes away on `remove()`, at exit or on Ctrl-C, and after a kill with the next run. */
export function scratchFolder(parent: string = tmpdir()): ScratchFolder {
  const erase = (path: string): void => rmSync(path, { recursive: true, force: true });
  const { made: path, forget } = makeUndoable(
    () => withFile('write', parent, () => mkdtempSync(scratchPrefix(parent))),
    erase,
  );
  return {
    path,
    remove(): void {
      erase(path);
      forget();
    },
  };
}
