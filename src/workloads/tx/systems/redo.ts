import { threadLogs } from '../logs/thread-log.js';
import type { Platform } from '../platform.js';
import { RedoSession } from './locking-session.js';
import { LockTable } from './locks.js';
import type { System } from './system.js';
import { WORKSPACE_BYTES } from './workspace.js';

export function redo(platform: Platform): System {
  const shared = { heap: platform.heap('pm', 'heap'), locks: new LockTable(platform) };
  const logs = threadLogs(platform);
  const workspaces = platform.perThread('dram', 'copies', WORKSPACE_BYTES);
  return {
    heap: shared.heap,
    workingSet: [[shared.heap, platform.image.bytes], shared.locks.span],
    session: (thread, index) => new RedoSession(platform, thread, shared, workspaces[index], logs[index]),
    recover(thread) {
      for (const log of logs) log.recover(thread);
    },
  };
}
