import { LINE, type Region, roundUp, type Thread } from '../kit/index.js';
import { type Flusher, INVALID, PAYLOAD, type PageStore, PID, type VolatilePage } from './page-store.js';

/** After the header's block: the number of lines and their indexes, then the lines themselves. */
const [COUNT, INDEXES] = [0, 1];

/** Writes the dirty lines to a small redo log, and then into the page. */
export class MicroLog implements Flusher {
  /** The page that recovery would apply the log to. */
  pid: number = INVALID;
  private readonly log: number;
  private readonly lines: number;

  static bytesFor(pageBytes: number): number {
    return PAYLOAD + MicroLog.indexBytes(pageBytes) + pageBytes;
  }

  private static indexBytes(pageBytes: number): number {
    return roundUp(4 * (INDEXES + pageBytes / LINE), PAYLOAD);
  }

  constructor(
    private readonly store: PageStore,
    region: Region,
  ) {
    this.log = region.alloc(MicroLog.bytesFor(store.pageBytes), PAYLOAD);
    this.lines = this.log + PAYLOAD + MicroLog.indexBytes(store.pageBytes);
  }

  flush(t: Thread, { pid, address, dirty }: VolatilePage): void {
    const { log, lines, store } = this;
    this.invalidate(t);

    t.ntwrite(log + PAYLOAD, new Uint8Array(Uint32Array.of(dirty.length, ...dirty).buffer));
    for (const [place, line] of dirty.entries()) t.ntcopy(lines + place * LINE, address + line * LINE, LINE);
    t.fence();

    this.pid = pid;
    t.store(log + PID, pid);
    t.persist(log + PID);

    for (const line of dirty) t.ntcopy(store.lineAddress(pid, line), address + line * LINE, LINE);
    t.fence();
  }

  invalidate(t: Thread): void {
    this.pid = INVALID;
    t.store(this.log + PID, INVALID);
    t.persist(this.log + PID);
  }

  recover(t: Thread): number[] {
    const { log, lines, store } = this;
    const field = (index: number): number => t.loadNarrow(log + PAYLOAD + 4 * index, 4);
    store.scan(t);
    const pid = t.load(log + PID);
    this.pid = pid;
    if (pid === INVALID) return [];
    for (let place = 0, count = field(COUNT); place < count; place++) {
      t.ntcopy(store.lineAddress(pid, field(INDEXES + place)), lines + place * LINE, LINE);
    }
    t.fence();
    return [];
  }
}
