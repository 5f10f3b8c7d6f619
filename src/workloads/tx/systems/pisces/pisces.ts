import { WORD } from '../../heap/layout.js';
import { restore } from '../../logs/entries.js';
import type { Platform } from '../../platform.js';
import type { System } from '../system.js';
import { LogRing } from './log-ring.js';
import { PiscesSession, WRITER_BYTES } from './session.js';
import { SharedClock } from './timeline.js';

const DEFAULT_BYTES = 256 * 1024;

/** Snapshot isolation with at most two versions of an object: the original, and the copy that a writer has linked. */
export function pisces(platform: Platform): System {
  const heap = platform.heap('pm', 'heap');
  const timeline = new SharedClock(platform);
  const capacity = platform.logBytes(DEFAULT_BYTES);
  const logs = platform.perThread(platform.logMemory('pm'), 'log', LogRing.bytesFor(capacity));
  const rings = logs.map((base) => new LogRing(base, capacity));
  const writers = platform.perThread('dram', 'copies', 2 * WRITER_BYTES);
  return {
    heap,
    workingSet: [[heap, platform.image.bytes]],
    session: (thread, index) =>
      new PiscesSession(platform, thread, { heap, timeline, index, ring: rings[index], writers: writers[index] }),
    recover(thread) {
      const epoch = timeline.recoveredEpoch(thread);
      const survivors = rings.flatMap((ring) => ring.survivors(thread, epoch)).sort((a, b) => a.time - b.time);
      for (const transaction of survivors) transaction.redo();
      if (survivors.length > 0) timeline.retireThrough(thread, survivors[survivors.length - 1].time);
    },
    reopen(thread, object) {
      if (thread.load(heap + object)) restore(thread, heap + object, 0);
      return heap + object + WORD;
    },
  };
}
