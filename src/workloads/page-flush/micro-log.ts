import { LINE, type Region, roundUp, type Thread } from '../kit/index.js';
import { type Flusher, INVALID, PAYLOAD, type PageStore, PID, type VolatilePage } from './page-store.js';

/** The log starts with the page, the number of lines and their indexes. The lines follow, on lines of their own. */
const [COUNT, INDEXES] = [8, 12];
/** A test of the page's dirty bits, and the loop. */
const INSTRUCTIONS_PER_LINE = 4;

function indexBytes(pageBytes: number): 1 | 2 {
  return pageBytes / LINE <= 256 ? 1 : 2;
}

function headerBytes(pageBytes: number): number {
  return roundUp(INDEXES + (indexBytes(pageBytes) * pageBytes) / LINE, LINE);
}

/** Writes the dirty lines to a small redo log, and then into the page. */
export class MicroLog implements Flusher {
  /** The page that recovery would apply the log to. */
  pid: number = INVALID;
  private readonly log: number;
  private readonly lines: number;

  static bytesFor(pageBytes: number): number {
    return headerBytes(pageBytes) + pageBytes;
  }

  constructor(
    private readonly store: PageStore,
    region: Region,
  ) {
    this.log = region.alloc(MicroLog.bytesFor(store.pageBytes), PAYLOAD);
    this.lines = this.log + headerBytes(store.pageBytes);
  }

  flush(t: Thread, { pid, address, dirty }: VolatilePage): void {
    const { log, lines, store } = this;
    this.invalidate(t);

    const size = indexBytes(store.pageBytes);
    this.eachDirty(t, dirty, (line) => {
      const place = t.loadNarrow(log + COUNT, 4);
      t.ntcopy(lines + place * LINE, address + line * LINE, LINE);
      t.storeNarrow(log + INDEXES + place * size, size, line, 2);
      t.storeNarrow(log + COUNT, 4, place + 1);
    });
    t.persist(log, INDEXES + dirty.length * size);

    this.pid = pid;
    t.store(log + PID, pid);
    t.persist(log + PID);

    this.eachDirty(t, dirty, (line) => t.ntcopy(store.lineAddress(pid, line), address + line * LINE, LINE));
    t.fence();
  }

  invalidate(t: Thread): void {
    this.pid = INVALID;
    t.store(this.log + PID, INVALID);
    t.storeNarrow(this.log + COUNT, 4, 0);
    t.persist(this.log + PID);
  }

  recover(t: Thread): number[] {
    const { log, lines, store } = this;
    const size = indexBytes(store.pageBytes);
    store.scan(t);
    const pid = t.load(log + PID);
    this.pid = pid;
    if (pid === INVALID) return [];
    for (let place = 0, count = t.loadNarrow(log + COUNT, 4); place < count; place++) {
      t.ntcopy(store.lineAddress(pid, t.loadNarrow(log + INDEXES + place * size, size)), lines + place * LINE, LINE);
    }
    t.fence();
    return [];
  }

  /** Scans the page's dirty bits. A predictor expects the usual bit, and goes wrong on the others. */
  private eachDirty(t: Thread, dirty: readonly number[], visit: (line: number) => void): void {
    const all = this.store.pageBytes / LINE;
    let scanned = 0;
    for (const line of dirty) {
      t.compute(INSTRUCTIONS_PER_LINE * (line - scanned));
      t.branch(Math.min(1, (all - dirty.length) / dirty.length), 0);
      visit(line);
      scanned = line;
    }
    t.compute(INSTRUCTIONS_PER_LINE * (all - scanned));
  }
}
