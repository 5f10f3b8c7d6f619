import { EventBatch } from '../src/trace/batch.js';
import { Kind } from '../src/trace/kinds.js';
import { HEAP_NAME } from '../src/trace/regions.js';
import { producedTrace, type Trace, traceInfo } from '../src/trace/trace.js';

export const DIMENSIONS = ['events', 'threads', 'regions', 'operations', 'stacks', 'lines', 'allocations'] as const;
export type Dimension = (typeof DIMENSIONS)[number];

const [LINE, PAGE, BASE] = [64, 4096, 2 ** 40];
/** How many there are of whatever does not grow. */
const FEW = 8;
/** A prime, so that stepping by it visits every slot, in no order that a sorted list would favour. */
const STRIDE = 7919;
/** One call in so many wastes a flush, and one loses a store, so that there is something to find and to advise. */
const [WASTES_EVERY, LOSES_EVERY] = [7, 61];
const MOST_ROWS_A_CALL = 16;

function stackOf(user: number, step: number): string {
  return `put (put${user >> 6}.c:${10 * (user & 63) + step + 1})\nserve (server.c:${1 + (user >> 10)})\nmain (main.c:9)`;
}

/** `calls` small operations that persist a word. Along the dimension, each has a thread, region or the like of its own. */
export function growthTrace(dimension: Dimension, calls: number): Trace {
  const name = `${dimension}-${calls}`;
  return producedTrace(name, traceInfo('bench'), name, function* ({ sites, labels }) {
    const batch = new EventBatch();
    const pool = labels.intern(`pm:${dimension === 'allocations' ? HEAP_NAME : 'pool'}`);
    if (dimension !== 'regions') batch.label[batch.pushAt(0, Kind.Region, BASE, calls * PAGE)] = pool;
    for (let call = 0; call < calls; call++) {
      const along = (...grown: Dimension[]): number => (grown.includes(dimension) ? call : call % FEW);
      const thread = dimension === 'threads' ? call : 0;
      const address = BASE + ((along('regions', 'lines', 'allocations') * STRIDE) % calls) * PAGE;
      const add = (kind: Kind, step: number, at = 0, size = 0): number => {
        const row = batch.pushAt(thread, kind, at, size);
        batch.site[row] = sites.intern(stackOf(along('stacks'), step));
        return row;
      };
      if (dimension === 'regions') batch.label[add(Kind.Region, 0, address, PAGE / 2)] = labels.intern(`pm:${call}`);
      batch.label[add(Kind.Begin, 0)] = labels.intern(`operation${along('operations')}`);
      if (dimension === 'allocations') add(Kind.Alloc, 0, address, 2 * LINE);
      add(Kind.Load, 0, address, 8);
      batch.value[2 * add(Kind.Store, 0, address, 8)] = call + 1;
      if (call % LOSES_EVERY === 1) batch.value[2 * add(Kind.Store, 1, address + LINE, 8)] = call + 1;
      add(Kind.Clwb, 0, address, 1);
      if (call % WASTES_EVERY === 1) add(Kind.Clwb, 2, address, 1);
      add(Kind.Sfence, 0);
      add(Kind.End, 0);
      if (batch.length + MOST_ROWS_A_CALL < batch.capacity) continue;
      yield batch;
      batch.clear();
    }
    yield batch;
  });
}
