import { InputError } from '../../../support/errors.js';
import type { Thread } from '../../kit/index.js';
import { WORD } from '../heap/layout.js';
import type { LoggedWrite } from '../logs/entries.js';

export const WORKSPACE_BYTES = 128 * 1024;

interface Copy {
  home: number;
  view: number;
  words: number;
}

/** A thread's volatile copies of the objects that it writes, and which of their words it has set. */
export class Workspace {
  private readonly copies: Copy[] = [];
  private readonly dirty = new Uint8Array(WORKSPACE_BYTES / WORD);

  constructor(
    private readonly thread: Thread,
    private readonly base: number,
  ) {}

  get length(): number {
    return this.copies.length;
  }

  get halfFull(): boolean {
    return (this.copies.at(-1)?.view ?? 0) > this.base + WORKSPACE_BYTES / 2;
  }

  /** Makes room for a copy of the fields at `home`, and for a header before them. Returns the view. */
  add(home: number, words: number, headerBytes = 0): number {
    const last = this.copies.at(-1);
    const view = (last ? last.view + WORD * last.words : this.base) + headerBytes;
    if (view + WORD * words > this.base + WORKSPACE_BYTES) {
      throw new InputError(`a transaction writes more than the limit of ${WORKSPACE_BYTES / 1024} KiB of objects`);
    }
    this.copies.push({ home, view, words });
    this.dirty.fill(0, this.indexOf(view), this.indexOf(view) + words);
    return view;
  }

  store(address: number, value: number): void {
    this.dirty[this.indexOf(address)] = 1;
    this.thread.store(address, value);
  }

  /** The runs of words that were set, in the copies from the `first` on. */
  changes(first = 0): LoggedWrite[] {
    const changes: LoggedWrite[] = [];
    for (const { home, view, words } of this.copies.slice(first)) {
      const flags = this.indexOf(view);
      for (let field = 0; field < words; field++) {
        if (!this.dirty[flags + field]) continue;
        if (field > 0 && this.dirty[flags + field - 1]) changes[changes.length - 1].words++;
        else changes.push({ home: home + WORD * field, source: view + WORD * field, words: 1 });
      }
    }
    return changes;
  }

  truncate(length = 0): void {
    this.copies.length = length;
  }

  private indexOf(address: number): number {
    return (address - this.base) / WORD;
  }
}
