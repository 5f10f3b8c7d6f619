import type { Thread } from '../kit/index.js';
import { CELL_BYTES, type Lines, persistAll, Scheme } from './scheme.js';

/** Two slots, each with data and room for a transaction link, then a word whose lowest bit names the active one. */
const [LINK, SLOT_BYTES, META] = [CELL_BYTES, 24, 48];

function slotAt(line: number, meta: number): number {
  return line + (meta % 2) * SLOT_BYTES;
}

/** Changes go to the inactive slot, and one store makes it active. */
abstract class TwoSlots extends Scheme {
  protected override committed(t: Thread, line: number, dep: number): number {
    return slotAt(line, t.load(line + META, dep));
  }

  protected prepare(t: Thread, line: number): number {
    const meta = t.load(line + META);
    this.link(t, slotAt(line, meta + 1));
    t.copy(slotAt(line, meta + 1), slotAt(line, meta), CELL_BYTES);
    return slotAt(line, meta + 1);
  }

  protected link(_: Thread, __: number): void {}

  /** Switches each line to its other slot, with `txid` in the same store, and makes that durable. */
  protected toggle(t: Thread, lines: Iterable<number>, txid = 0): void {
    const toggled = [...lines];
    if (toggled.length === 0) return;
    for (const line of toggled) t.store(line + META, 2 * txid + ((t.load(line + META) + 1) % 2));
    persistAll(t, toggled);
  }
}

/** The single cache line transaction: one flush, and no recovery. */
export class SingleLine extends TwoSlots {
  protected finish(t: Thread): void {
    this.toggle(t, this.opened.keys());
  }

  protected repair(): number {
    return 0;
  }
}

/** MCL-TXID: a line names the transaction that switched it, and a counter names the last that finished. */
export class MclTxid extends TwoSlots {
  constructor(
    lines: Lines,
    private readonly counter: number,
  ) {
    super(lines);
  }

  protected finish(t: Thread): void {
    this.toggle(t, this.opened.keys(), this.txid);
    t.store(this.counter, this.txid);
    t.persist(this.counter);
  }

  protected repair(t: Thread): number {
    const finished = t.load(this.counter);
    this.toggle(
      t,
      this.everyLine().filter((line) => Math.floor(t.load(line + META) / 2) > finished),
    );
    return finished;
  }
}

/** MCL-2TXIDS: each slot names its transaction, so one that is active in only some of its lines was interrupted. */
export class Mcl2Txids extends TwoSlots {
  constructor(
    lines: Lines,
    /** The errata's correction: every line is durably linked before any is switched. */
    private readonly flushesLinks: boolean,
  ) {
    super(lines);
  }

  protected override link(t: Thread, slot: number): void {
    t.store(slot + LINK, this.txid);
    if (this.flushesLinks) t.flush(slot);
  }

  protected finish(t: Thread): void {
    if (this.flushesLinks) t.fence();
    this.toggle(t, this.opened.keys());
  }

  protected repair(t: Thread): number {
    const links = this.everyLine().map((line) => {
      const meta = t.load(line + META);
      return { line, active: t.load(slotAt(line, meta) + LINK), inactive: t.load(slotAt(line, meta + 1) + LINK) };
    });
    const latest = links.reduce((most, { active, inactive }) => Math.max(most, active, inactive), 0);
    if (latest > 0 && links.some(({ inactive }) => inactive === latest)) {
      this.toggle(
        t,
        links.filter(({ active }) => active === latest).map(({ line }) => line),
      );
    }
    return latest;
  }
}
