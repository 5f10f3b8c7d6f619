import type { Thread } from '../../kit/index.js';
import { applyChanges, type LoggedWrite } from '../logs/entries.js';
import type { Platform } from '../platform.js';
import type { Step } from '../transaction.js';
import { RedoSession } from './locking-session.js';
import { LockTable } from './locks.js';
import type { System } from './system.js';
import { WORKSPACE_BYTES } from './workspace.js';

function* commit(thread: Thread, changes: readonly LoggedWrite[]): Step {
  yield;
  applyChanges(thread, changes);
}

/** The redo system in DRAM, with no log and no flushes. */
export function volatile(platform: Platform): System {
  const shared = { heap: platform.heap('dram', 'heap'), locks: new LockTable(platform) };
  const workspaces = platform.perThread('dram', 'copies', WORKSPACE_BYTES);
  return {
    heap: shared.heap,
    workingSet: [[shared.heap, platform.image.bytes], shared.locks.span],
    session: (thread, index) => new RedoSession(platform, thread, shared, workspaces[index], { commit }),
  };
}
