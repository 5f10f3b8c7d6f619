import { LINE } from '../../../kit/index.js';
import { WORD } from '../../heap/layout.js';
import type { Platform } from '../../platform.js';
import type { System } from '../system.js';
import { Buffers } from './buffers.js';
import { Pipeline } from './pipeline.js';
import { DudeSession, STRIPE } from './session.js';

/** Clients work on a shadow in DRAM, and two background threads make what they commit durable. */
function decoupled(platform: Platform, heap: number | undefined): System {
  const lockBytes = (bytes: number): number => Math.ceil(bytes / STRIPE) * WORD;
  const shadow = platform.heap('dram', 'shadow');
  const locks = platform.region('dram', 'locks', lockBytes(platform.allocator.capacity));
  const clock = platform.region('dram', 'clock', LINE);
  const buffers = new Buffers(platform);
  const pipeline = new Pipeline(platform, buffers, heap);
  return {
    heap: heap ?? shadow,
    workingSet: [
      [shadow, platform.image.bytes],
      [locks, lockBytes(platform.image.bytes)],
    ],
    session: (thread, index) =>
      new DudeSession(platform, thread, { shadow, locks, clock, pipeline, lane: buffers.lanes[index], index }),
    background: {
      threads: [(thread) => pipeline.persist(thread), (thread) => pipeline.reproduce(thread)],
      catchUp: (thread) => pipeline.catchUp(thread),
      stop: () => pipeline.stop(),
    },
    ...(heap !== undefined && { recover: (thread) => buffers.recover(thread) }),
  };
}

export function dudetm(platform: Platform): System {
  return decoupled(platform, platform.heap('pm', 'heap'));
}

/** The reproduce thread drops the logs, which shows what DudeTM would do if that thread always kept up. */
export function dudetmIdeal(platform: Platform): System {
  return decoupled(platform, undefined);
}
