import type { Thread } from '../kit/index.js';
import { CELL_BYTES, persistAll, Scheme } from './scheme.js';

/** The backup and the link lie together in the line's second half. */
const [BACKUP, LINK] = [32, 32 + CELL_BYTES];

/** MCL-FIXED: data changes in place, after one wide store has saved it and named the transaction. */
export class MclFixed extends Scheme {
  /** Nothing says whether the latest transaction had finished, so recovery always undoes it. */
  override readonly mayLoseLast = true;

  protected prepare(t: Thread, line: number): number {
    const saved = Buffer.alloc(CELL_BYTES + 8);
    t.read(line, CELL_BYTES, 0, saved);
    saved.writeUIntLE(this.txid, CELL_BYTES, 6);
    t.write(line + BACKUP, saved);
    return line;
  }

  protected finish(t: Thread): void {
    persistAll(t, this.opened.keys());
  }

  protected repair(t: Thread): number {
    const links = this.everyLine().map((line) => ({ line, link: t.load(line + LINK) }));
    const latest = links.reduce((most, { link }) => Math.max(most, link), 0);
    if (latest === 0) return 0;
    const lines = links.filter(({ link }) => link === latest).map(({ line }) => line);
    for (const line of lines) t.copy(line, line + BACKUP, CELL_BYTES);
    persistAll(t, lines);
    return latest;
  }
}
