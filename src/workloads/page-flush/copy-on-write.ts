import { LINE, type Thread } from '../kit/index.js';
import { type Flusher, INVALID, PAYLOAD, type PageStore, PID, PVN, type VolatilePage } from './page-store.js';

/** Writes the page to the spare slot, and then makes that slot valid. */
export class CopyOnWrite implements Flusher {
  constructor(
    private readonly store: PageStore,
    /** With version numbers the old slot need not be invalidated, which saves a barrier. */
    private readonly versioned: boolean,
    /** Whether DRAM holds the page's clean lines too. */
    private readonly resident: boolean,
  ) {}

  flush(t: Thread, page: VolatilePage): void {
    const { store } = this;
    const slot = store.spare;
    this.copy(t, page, slot + PAYLOAD);
    t.fence();

    t.store(slot + PID, page.pid);
    if (this.versioned) {
      t.fence();
      t.store(slot + PVN, ++store.pvnOf[page.pid]);
    }
    t.persist(slot);

    const old = store.swap(page.pid);
    if (!this.versioned) this.invalidate(t, old);
  }

  recover(t: Thread): number[] {
    const { store } = this;
    store.scan(t);
    // Both copies of a page are whole when both are valid, but the spare is about to be overwritten.
    if (!this.versioned && t.load(store.spare + PID) !== INVALID) this.invalidate(t, store.spare);
    return [];
  }

  private copy(t: Thread, { pid, address, dirty }: VolatilePage, target: number): void {
    const inDram = this.resident ? undefined : new Set(dirty);
    for (let line = 0; line < this.store.pageBytes / LINE; line++) {
      const source = !inDram || inDram.has(line) ? address + line * LINE : this.store.lineAddress(pid, line);
      t.ntcopy(target + line * LINE, source, LINE);
    }
  }

  private invalidate(t: Thread, slot: number): void {
    t.store(slot + PID, INVALID);
    t.persist(slot);
  }
}
