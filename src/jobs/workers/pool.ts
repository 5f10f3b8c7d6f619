import { availableParallelism } from 'node:os';
import { pathToFileURL } from 'node:url';
import { packagePath } from '../../support/package.js';
import { withThreadPool } from '../../support/thread-pool.js';
import type { Measured } from '../measure-trace.js';
import type { TraceSource } from './source.js';
import type { HashTask, Opened, ReplayTask } from './tasks.js';

export interface WorkerPool {
  size: number;
  open(source: TraceSource): Promise<Opened>;
  hash(task: HashTask): Promise<string>;
  replay(task: ReplayTask): Promise<Measured>;
}

export function withPool<T>(jobs: number | undefined, use: (pool: WorkerPool) => Promise<T>): Promise<T> {
  const size = jobs ?? availableParallelism();
  const tasks = pathToFileURL(packagePath('dist', 'jobs', 'workers', 'tasks.js'));
  return withThreadPool(tasks, { name: 'openTask', minThreads: 1, maxThreads: size }, (threads) =>
    use({
      size,
      open: (source) => threads.run(source),
      hash: (task) => threads.run(task, { name: 'hashTask' }),
      replay: (task) => threads.run(task, { name: 'replayTask' }),
    }),
  );
}
