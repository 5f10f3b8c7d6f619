import { digitsOf, WORD, type Word } from './word.js';

const SHOWN_IDS = 3;

/** Gives each of a file's thread ids a 32-bit number. An id keeps its own value where it can. */
export class ThreadNumbers {
  private readonly given = new Map<number | string, number>();
  private readonly taken = new Set<number>();
  private nextFree = 0;

  /** `used` holds the numbers of the events so far. */
  constructor(private readonly used: ReadonlySet<number>) {}

  of({ low, high }: Readonly<Word>): number {
    if (high === 0 && !this.taken.has(low)) return low;
    const id = high < 2 ** 21 ? high * WORD + low : `0x${digitsOf(low, high)}`;
    const known = this.given.get(id);
    if (known !== undefined) return known;
    while (this.used.has(this.nextFree) || this.taken.has(this.nextFree)) this.nextFree++;
    this.given.set(id, this.nextFree);
    this.taken.add(this.nextFree);
    return this.nextFree;
  }

  /** What to tell the user, if anything. */
  notes(): string[] {
    if (this.given.size === 0) return [];
    const shown = [...this.given].slice(0, SHOWN_IDS).map(([id, number]) => `${id} is ${number}`);
    const more = this.given.size > SHOWN_IDS ? `, and ${this.given.size - SHOWN_IDS} more` : '';
    return [`thread ids do not fit in 32 bits, and were renumbered: ${shown.join(', ')}${more}`];
  }
}
