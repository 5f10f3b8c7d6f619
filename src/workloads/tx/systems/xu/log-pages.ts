import type { Thread } from '../../../kit/index.js';
import { WORD } from '../../heap/layout.js';
import { type LoggedWrite, restore, retire } from '../../logs/entries.js';

// The log's first page holds the number of the last transaction that needs no redo. The others hold entries of one
// line each: a tag (transaction, size and type), an address, and the six whole words that fit the paper's 50 bytes.

export const PAGE = 4096;
export const ENTRY = 64;
export const ENTRIES_PER_PAGE = PAGE / ENTRY;
export const ADDRESS = WORD;
export const VALUE = 2 * WORD;
const VALUE_WORDS = 6;
export const COMMITTING = 0;
/** The type of a committed transaction's last entry. */
export const COMMITTED = 1;

export function entryTag(transaction: number, words: number, type: number): number {
  return 16 * transaction + 2 * words + type;
}

const transactionOf = (tag: number): number => Math.floor(tag / 16);

/** Cuts changes into pieces that fit an entry. */
export function entriesOf(changes: readonly LoggedWrite[]): LoggedWrite[] {
  const entries: LoggedWrite[] = [];
  for (const { home, source, words } of changes) {
    for (let done = 0; done < words; done += VALUE_WORDS) {
      entries.push({
        home: home + WORD * done,
        source: source + WORD * done,
        words: Math.min(VALUE_WORDS, words - done),
      });
    }
  }
  return entries;
}

/** Pages are handed out in the order of the transactions' numbers, so that is the order of the redo. */
export function recoverPages(thread: Thread, log: number, bytes: number, threads: number): void {
  const checkpointed = thread.load(log);
  let latest = checkpointed;
  let entries: number[] = [];
  for (let page = log + PAGE; page + PAGE <= log + bytes; page += PAGE) {
    const transaction = transactionOf(thread.load(page));
    if (transaction <= checkpointed) continue;
    if (transaction !== latest) entries = [];
    latest = transaction;
    for (let entry = page; entry < page + PAGE && transactionOf(thread.load(entry)) === transaction; entry += ENTRY) {
      entries.push(entry);
      if (thread.load(entry) % 2 === COMMITTED) for (const logged of entries) redo(thread, logged);
    }
  }
  // Each thread may have written part of a later transaction, whose number must not be used again.
  retire(thread, log, latest + threads);
}

function redo(thread: Thread, entry: number): void {
  const words = Math.floor((thread.load(entry) % 16) / 2);
  for (let offset = 0; offset < WORD * words; offset += WORD) {
    restore(thread, thread.load(entry + ADDRESS) + offset, thread.load(entry + VALUE + offset));
  }
}
