import {
  defineWorkload,
  ensure,
  InputError,
  LINE,
  mix,
  type Params,
  param,
  pattern,
  Random,
  roundUp,
  sameBytes,
  type Thread,
} from '../kit/index.js';
import { Checksummed } from './checksum.js';
import { CopyOnWrite } from './copy-on-write.js';
import { Hybrid, modelledCrossover } from './hybrid.js';
import { MicroLog } from './micro-log.js';
import { type Flusher, PAYLOAD, PageStore } from './page-store.js';

const specs = {
  algorithm: param.choice('cow-pvn', 'How a page is written back; pvn is the page version number', [
    'cow',
    'cow-pvn',
    'checksum',
    'micro-log',
    'hybrid',
    'hybrid-uncorrected',
  ]),
  dirty: param.whole(16, 'Changed lines of a page', { min: 1 }),
  vary: param.flag(false, 'Change from 1 to `dirty` lines, at random'),
  page: param.bytes(16384, 'The size of a page', { min: LINE, max: 2 ** 20 }),
  pages: param.whole(16, 'Pages of each thread', { min: 1, max: 2 ** 20 }),
  resident: param.flag(true, 'Copy-on-write finds clean lines in DRAM, and need not read PM'),
  crossover: param.whole(0, 'The most dirty lines that the hybrid logs; 0 asks its cost model'),
  threads: param.whole(1, 'Threads', { min: 1, max: 64 }),
  ops: param.whole(100, 'Flushes by each thread'),
};
type Values = Params<typeof specs>;

/** Finding the page, and the sums for its addresses. */
const FLUSH_INSTRUCTIONS = 50;

/** What a thread's operation changes: pages take turns, and lines are random. */
function changeOf(thread: number, op: number, params: Values): { pid: number; dirty: number[]; bytes: Uint8Array } {
  const id = mix(mix(params.seed, thread), op);
  const random = new Random(id);
  const lines = random.shuffle(Array.from({ length: params.page / LINE }, (_, line) => line));
  const dirty = lines.slice(0, params.vary ? 1 + random.below(params.dirty) : params.dirty).sort((a, b) => a - b);
  return { pid: 1 + (op % params.pages), dirty, bytes: pattern(id, LINE) };
}

/** A page after the first `ops` operations of its thread. */
function expectedPage(thread: number, pid: number, ops: number, params: Values): Uint8Array {
  const page = new Uint8Array(params.page);
  for (let op = pid - 1; op < ops; op += params.pages) {
    const { dirty, bytes } = changeOf(thread, op, params);
    for (const line of dirty) page.set(bytes, line * LINE);
  }
  return page;
}

export default defineWorkload({
  name: 'page-flush',
  description: 'Writes pages back from DRAM to PM, failure-atomically (van Renen et al., 3.2)',
  chains: true,
  params: specs,
  threads: ({ threads }) => threads,

  setup({ params, t, pm, dram }) {
    const { algorithm, page, pages, threads, resident, dirty } = params;
    if (page % LINE) throw new InputError(`page-flush: page must be a multiple of ${LINE} bytes`);
    if (dirty > page / LINE) throw new InputError(`page-flush: dirty is ${dirty}, but a page has ${page / LINE} lines`);
    const slots = pm('pages', threads * (pages + 1) * roundUp(PAYLOAD + page, PAYLOAD));
    const logs = pm('logs', threads * roundUp(MicroLog.bytesFor(page), PAYLOAD));
    const pool = dram('pool', threads * pages * page);

    function flusherFor(store: PageStore): Flusher {
      if (algorithm === 'checksum') return new Checksummed(t, store);
      const copy = new CopyOnWrite(store, algorithm !== 'cow', resident);
      if (algorithm === 'cow' || algorithm === 'cow-pvn') return copy;
      const log = new MicroLog(store, logs);
      return algorithm === 'micro-log'
        ? log
        : new Hybrid(log, copy, params.crossover || modelledCrossover(page, threads), algorithm === 'hybrid');
    }

    return Array.from({ length: threads }, () => {
      const store = new PageStore(t, slots, pages, page);
      return { store, flusher: flusherFor(store), frames: pool.alloc(pages * page) };
    });
  },

  *run(t, owners, params) {
    const { flusher, frames } = owners[t.id];
    for (let op = 0; op < params.ops; op++) {
      const { pid, dirty, bytes } = changeOf(t.id, op, params);
      const address = frames + (pid - 1) * params.page;
      // Transactions on other cores changed the page, so that is no part of this thread's work.
      for (const line of dirty) t.heap.write(address + line * LINE, bytes);
      t.begin('flush');
      t.compute(FLUSH_INSTRUCTIONS);
      flusher.flush(t, { pid, address, dirty });
      t.end();
      yield;
    }
  },

  recover: (t: Thread, owners) => owners.map(({ flusher }) => flusher.recover(t)),

  invariant(t, owners, { recovered: torn, begun, finished }, params) {
    for (const [thread, { store }] of owners.entries()) {
      const [done, started] = [finished('flush', thread), begun('flush', thread)];
      for (let pid = 1; pid <= params.pages; pid++) {
        const name = `page ${pid} of thread ${thread}`;
        ensure(store.slotOf[pid], `${name} has no valid slot`);
        if (torn[thread].includes(pid)) {
          ensure(
            started > done && pid === 1 + (done % params.pages),
            `${name} is torn, though it was not being flushed`,
          );
          continue;
        }
        const found = t.heap.read(store.lineAddress(pid, 0), params.page);
        const isAsOf = (ops: number): boolean => sameBytes(found, expectedPage(thread, pid, ops, params));
        ensure(isAsOf(done) || isAsOf(started), `${name} is neither as last flushed nor as being flushed`);
      }
    }
  },
});
