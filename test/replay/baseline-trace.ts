import { EventBatch } from '../../src/trace/batch.js';
import { Flag, Kind } from '../../src/trace/kinds.js';
import { producedTrace, traceInfo } from '../../src/trace/trace.js';

/** The accesses in a file of cache_baseline.c: 64-bit addresses whose top bit marks a store. */
export function baselineTrace(bytes) {
  const words = new Uint32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
  return producedTrace('baseline', traceInfo('test', { threads: 1 }), '', function* () {
    const batch = new EventBatch();
    for (let at = 0; at < words.length; at += 2) {
      const isStore = words[at + 1] >>> 31;
      const row = batch.push(0, isStore ? Kind.Store : Kind.Load, words[at], words[at + 1] & 0x7fffffff, 8);
      if (isStore) batch.flags[row] = Flag.NoValue;
      if (!batch.full) continue;
      yield batch;
      batch.clear();
    }
    yield batch;
  });
}
