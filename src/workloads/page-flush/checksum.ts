import { crc32 } from 'node:zlib';
import { LINE, type Thread } from '../kit/index.js';
import { CHECKSUM, type Flusher, PAYLOAD, type PageStore, type VolatilePage } from './page-store.js';

/** Eight crc32 instructions. At the paper's 10.3 GB/s their chain is shorter than a line's write, which does not wait for it. */
const INSTRUCTIONS_PER_LINE = 8;

/** Overwrites the page in place, with one barrier. It detects a torn page, but cannot repair it. */
export class Checksummed implements Flusher {
  constructor(
    t: Thread,
    private readonly store: PageStore,
  ) {
    const ofZeros = crc32(new Uint8Array(store.pageBytes));
    for (const slot of store.slots) t.store(slot + CHECKSUM, ofZeros);
  }

  flush(t: Thread, { pid, address }: VolatilePage): void {
    const { pageBytes, slotOf } = this.store;
    for (let offset = 0; offset < pageBytes; offset += LINE) {
      t.ntcopy(slotOf[pid] + PAYLOAD + offset, address + offset, LINE);
      t.compute(INSTRUCTIONS_PER_LINE);
    }
    t.ntstore(slotOf[pid] + CHECKSUM, crc32(t.heap.read(address, pageBytes)));
    t.fence();
  }

  recover(t: Thread): number[] {
    const { store } = this;
    store.scan(t);
    return store.slotOf.flatMap((slot, pid) =>
      crc32(t.read(slot + PAYLOAD, store.pageBytes)) === t.load(slot + CHECKSUM) ? [] : [pid],
    );
  }
}
