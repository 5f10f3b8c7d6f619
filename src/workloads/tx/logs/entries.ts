import { InputError } from '../../../support/errors.js';
import { LINE, type Thread } from '../../kit/index.js';
import { WORD } from '../heap/layout.js';

// A log entry is a tag, which is an address and a number of words, followed by those words. A plain address is thus
// an empty entry.
const ADDRESSES = 2 ** 40;
const ENTRY_INSTRUCTIONS = 10;

/** Words at `source` that belong at `home`. */
export interface LoggedWrite {
  home: number;
  source: number;
  words: number;
}

export function tagOf(home: number, words: number): number {
  return words * ADDRESSES + home;
}

export function entryBytes(changes: readonly LoggedWrite[]): number {
  return changes.reduce((bytes, { words }) => bytes + WORD * (1 + words), 0);
}

export function requireRoom(bytes: number, room: number): void {
  if (bytes <= room) return;
  throw new InputError(`a transaction needs ${bytes} bytes of log and may take ${room}; raise the parameter logSize`);
}

export function writeEntries(thread: Thread, at: number, changes: readonly LoggedWrite[]): void {
  for (const { home, source, words } of changes) {
    thread.compute(ENTRY_INSTRUCTIONS);
    thread.store(at, tagOf(home, words));
    thread.copy(at + WORD, source, WORD * words);
    at += WORD * (1 + words);
  }
}

/** A store of recovery's. It fences before it gives up a log. */
export function restore(thread: Thread, address: number, value: number): void {
  thread.store(address, value);
  thread.flush(address);
}

/** Gives up a log, by a word that must persist after what was restored from it. */
export function retire(thread: Thread, address: number, value: number): void {
  thread.fence();
  restore(thread, address, value);
  thread.fence();
}

export function replayEntries(thread: Thread, at: number, bytes: number): void {
  for (const end = at + bytes; at < end; at += WORD) {
    const tag = thread.load(at);
    for (let word = 0; word < Math.floor(tag / ADDRESSES); word++) {
      at += WORD;
      restore(thread, (tag % ADDRESSES) + WORD * word, thread.load(at));
    }
  }
}

export function applyChanges(thread: Thread, changes: readonly LoggedWrite[]): void {
  for (const { home, source, words } of changes) {
    thread.compute(ENTRY_INSTRUCTIONS);
    thread.copy(home, source, WORD * words);
  }
}

/** Adds the addresses of the lines that the changes go to. */
export function linesOf(changes: readonly LoggedWrite[], lines = new Set<number>()): Set<number> {
  for (const { home, words } of changes) {
    for (let line = home - (home % LINE); line < home + WORD * words; line += LINE) lines.add(line);
  }
  return lines;
}

export function flushLines(thread: Thread, lines: Iterable<number>): void {
  for (const line of lines) thread.flush(line, LINE);
}
